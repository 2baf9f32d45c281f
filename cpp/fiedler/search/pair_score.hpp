#pragma once

#include <span>

#include "fiedler/linalg/random_reads.hpp"
#include "fiedler/objective/problem.hpp"

namespace fiedler {

// Ranks the pairs, in single precision. The edge (i, j) of sign s has the score
//   Σ_k metric_k (x_ki − s·x_kj)² + offset_i + offset_j,
// where the last `n_unsigned` coordinates take s = +1. Each pair counts with its better sign.
struct PairScore {
  Eigen::MatrixXf points;  // x − centre, with a column for each node; centring saves digits
  Eigen::VectorXf centre;
  Eigen::VectorXf metric;  // ±1
  Eigen::VectorXf offsets;
  bool is_signed = false;
  Index n_unsigned = 0;
  float negative_scale = 1;  // multiplies the scores of the sign −1

  Node n_nodes() const { return static_cast<Node>(points.cols()); }
  float operator()(Edge edge) const;

  // Prefetches a later point for a loop that is at nodes[k], since the points are scattered.
  void prefetch(std::span<const Node> nodes, Index k) const {
    constexpr Index kAhead = 4;
    constexpr Index kCacheLine = 16;
    if (k + kAhead >= std::ssize(nodes)) return;
    for (Index row = 0; row < points.rows(); row += kCacheLine)
      fiedler::prefetch<1>(&points(row, nodes[k + kAhead]));
  }
};

// The data's costs, with room for `n_subtracted` further coordinates of metric −1, which the
// caller fills.
PairScore cost_score(const Problem& problem, Index n_subtracted = 0);

}  // namespace fiedler
