#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "fiedler/sampler/model.hpp"
#include "fiedler/sampler/neighbour_sums.hpp"
#include "fiedler/sampler/prior.hpp"
#include "fiedler/sampler/weight_grid.hpp"
#include "fiedler/sampler/working_set.hpp"

namespace fiedler::sampler {

inline double square(double x) { return x * x; }

// A Bloom filter with one hash function. It shows at once that most pairs have no common neighbour.
inline std::uint64_t signature_of(Node node) { return std::uint64_t{1} << (node & 63); }

// A present edge, as seen from one of its ends.
struct Link {
  Node node;
  std::int32_t pair;
};

// With y = Dx and m = Σ s·w·y over the node's neighbours, its log-likelihood is
//
//   count · (log(diagonal · scale²) − diagonal · scale² + 2·mean(m·y) − square / diagonal).
//
// The record fills one cache line.
struct alignas(64) NodeState {
  double count = 0;     // a quarter of the node's samples
  double scale = 1;     // dᵢ
  double diagonal = 0;  // Θᵢᵢ
  double alpha = 0;     // the part of the diagonal that does not come from edges
  double square = 0;    // mean(m²)
  std::vector<Link> links;
};

// Sums over the sweeps of one chain. D and Θ can trade their scale, so the sums are those of DΘD.
struct Tally {
  struct OfPair {
    float probability = 0;
    float weight = 0;
  };
  struct OfNode {
    double diagonal = 0;
    double scale = 0;  // the scale that would give this diagonal with the common α, as J has it
  };

  std::vector<OfPair> pairs;
  std::vector<OfNode> nodes;
  double trust = 0;
};

// The state of one Markov chain, with the sums that make its moves cheap. The moves are in
// `pair_moves.hpp`, `node_moves.hpp` and `shared_moves.hpp`.
struct State {
  // Edges of the start that are not in the working set are left out.
  State(const Model& model, const WorkingSet& pairs, const Start& start, Random random);

  // Renumbers the edges for another working set, which must hold all of them.
  void move_to(const WorkingSet& next);

  // Each node's sum of absolute partial correlations.
  Eigen::VectorXf strengths() const;

  // mean(mᵢyⱼ), where `weight` is that of the pair (i, j).
  FIEDLER_INLINE double projection(Node i, Node j, double weight) const {
    const Correlations& data = model->correlations;
    const double scale = nodes[j].scale;
    if (!data.is_dense()) return scale * (sums.covariance(i, j) + weight * scale * data.noise[j]);
    const double* correlations = &data.dense(j, 0);
    double covariance = 0;
    for (const auto [other, k] : nodes[i].links) {
      covariance += weights[k] * nodes[other].scale * correlations[other];
    }
    return scale * covariance;
  }

  // Computes a node's sums from its edges, which removes their rounding errors.
  FIEDLER_INLINE void rebuild(Node i) {
    NodeState& node = nodes[i];
    sums.clear(i);
    for (const auto [j, k] : node.links) sums.update(i, 1, weights[k] * nodes[j].scale, j);
    node.square = 0;
    for (const auto [j, k] : node.links) node.square += weights[k] * projection(i, j, weights[k]);
  }

  // `projections` are those of the pair's two ends without the pair.
  FIEDLER_INLINE void set_weight(Index k, float weight, const std::array<double, 2>& projections) {
    const double old = std::exchange(weights[k], weight);
    const Pair& pair = (*pairs)[k];
    for (int end = 0; end < 2; ++end) {
      const auto [i, j] = end == 0 ? std::pair(pair.i, pair.j) : std::pair(pair.j, pair.i);
      const double scale = nodes[j].scale;
      NodeState& node = nodes[i];
      node.diagonal = std::max(node.diagonal + std::abs(weight) - std::abs(old), node.alpha);
      node.square += (weight - old) * (2 * projections[end] + (weight + old) * scale * scale);
      sums.update(i, 1, (weight - old) * scale, j);
      if (old == 0) add_link(i, j, k);
      if (weight == 0) remove_link(i, j);
    }
  }

  FIEDLER_INLINE void add_link(Node i, Node j, Index k) {
    nodes[i].links.push_back({j, static_cast<std::int32_t>(k)});
    signatures[i] |= signature_of(j);
    tries[i] = tries_of(nodes[i].links.size());
  }

  FIEDLER_INLINE void remove_link(Node i, Node j) {
    std::erase_if(nodes[i].links, [j](Link link) { return link.node == j; });
    signatures[i] = 0;
    for (const Link link : nodes[i].links) signatures[i] |= signature_of(link.node);
    tries[i] = tries_of(nodes[i].links.size());
  }

  // The sum of tries_at(m) over the common neighbours m of two nodes, up to kMostTries.
  template <class Tries>
  FIEDLER_INLINE int common_tries(Node i, Node j, const Tries& tries_at) const {
    const std::uint64_t shared = signatures[i] & signatures[j];
    if (shared == 0) return 0;
    int total = 0;
    for (const Link link : nodes[j].links) {
      if ((shared & signature_of(link.node)) == 0) continue;
      if (std::ranges::count(nodes[i].links, link.node, &Link::node) > 0)
        total += tries_at(link.node);
    }
    return std::min(total, kMostTries);
  }

  const Model* model;
  const WorkingSet* pairs;
  Random random;
  int sweep = 0;  // the number of sweeps that have ended

  std::vector<float> weights;  // of each pair of the working set, with its sign; 0 if absent
  std::vector<NodeState> nodes;
  std::vector<std::uint64_t> signatures;        // of each node's neighbours, combined by bitwise or
  std::vector<std::uint8_t> tries;              // that each node makes as a common neighbour
  std::vector<std::uint8_t> tries_before_step;  // a copy that parallel tasks can read
  NeighbourSums sums;
  double alpha;  // the common α
  Prior prior;
  Tally tally;

  // These stay fixed during a sweep.
  PairPrior pair_prior;
  Grid grid{};
  float grid_shift = 0;
};

}  // namespace fiedler::sampler
