#pragma once

#include <vector>

#include "fiedler/spectral/ritz.hpp"

namespace fiedler {

// Turns the whole spectrum of L into that of L − t·bbᵀ, exactly and many times as fast as a
// new decomposition. In the old basis that matrix is Λ − zzᵀ with z = √t·Vᵀb, so its eigenvalues
// solve the secular equation Σ_k z_k²/(λ_k − λ) = 1, and its vectors are (Λ − λ)⁻¹z
// (Bunch, Nielsen and Sorensen, 1978). The object only holds scratch space.
class RankOneUpdate {
 public:
  // False in the rare case that this cannot be done accurately. `whole` is then of no use.
  bool weaken(Spectrum& whole, Edge edge, double amount);

  // A new eigenvalue, between the poles λ_below and λ_above. It is kept as an offset from the
  // nearer one, since the vector depends on the relative accuracy of that small difference.
  struct Root {
    Index below;  // −1 under the lowest pole
    Index above;
    Index origin;
    double offset;
    double low;  // low ≤ offset ≤ high
    double high;
    bool found = false;
    bool sharp = false;
    Index column = 0;  // its rank in the new spectrum
  };

 private:
  void deflate(Spectrum& whole);

  Vector z_;      // padded with zeros to a length that vectorises
  Vector poles_;  // λ_k where z_k ≠ 0, else far away
  std::vector<Root> roots_;
  std::vector<std::pair<double, Index>> ranking_;
  Matrix rotation_;
  NodeMatrix rotated_;
};

}  // namespace fiedler
