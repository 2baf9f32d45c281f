#pragma once

#include "fiedler/linalg/random_reads.hpp"
#include "fiedler/sampler/lanes.hpp"
#include "fiedler/sampler/model.hpp"

namespace fiedler::sampler {

// For each node i, a weighted sum mᵢ of rows of the factor of S. A covariance with mᵢ then costs
// one product of two rows, whatever the node's degree. Where S is dense the sums are not needed;
// they then have no columns, and all operations do nothing.
class NeighbourSums {
 public:
  explicit NeighbourSums(const Correlations& data)
      : factor_(data.factor.data()), width_(data.is_dense() ? 0 : data.factor.cols()) {
    resize_for_random_reads(sums_, data.n_nodes(), width_);
  }

  // mean(mᵢ xⱼ), without the noise
  FIEDLER_INLINE double covariance(Node i, Node j) const {
    const float* first = sums_.data() + i * width_;
    const float* second = factor_ + j * width_;
    const auto product = [&](Index k) {
      return Pack<float>{Pack<float>::load(first + k).lanes * Pack<float>::load(second + k).lanes};
    };
    // With two sums, an addition need not wait for the one before it.
    Lanes even{};
    Lanes odd{};
    Index k = 0;
    for (; k + kLanes < width_; k += 2 * Index{kLanes}) {
      even += product(k).lanes;
      odd += product(k + kLanes).lanes;
    }
    if (k < width_) even += product(k).lanes;
    return sum(even + odd);
  }

  // mᵢ ← keep·mᵢ + amount·xⱼ
  FIEDLER_INLINE void update(Node i, double keep, double amount, Node j) {
    const Index width = width_;
    float* own = sums_.data() + i * width;
    const float* other = factor_ + j * width;
    for (Index k = 0; k < width; k += kLanes) {
      Pack<float>{static_cast<float>(keep) * Pack<float>::load(own + k).lanes +
                  static_cast<float>(amount) * Pack<float>::load(other + k).lanes}
          .store(own + k);
    }
  }

  void clear(Node i) {
    if (width_ > 0) sums_.row(i).setZero();
  }

  FIEDLER_INLINE void prefetch(Node j) const {
    constexpr Index kCacheLine = 16;
    for (Index k = 0; k < width_; k += kCacheLine) {
      fiedler::prefetch<1>(sums_.data() + j * width_ + k);
      fiedler::prefetch<1>(factor_ + j * width_ + k);
    }
  }

 private:
  const float* factor_;
  Index width_;
  SingleRows sums_;
};

}  // namespace fiedler::sampler
