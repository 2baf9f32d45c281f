#pragma once

#include <algorithm>
#include <cmath>

#include "fiedler/runtime/random.hpp"
#include "fiedler/sampler/sampler.hpp"
#include "fiedler/sampler/standardised.hpp"

namespace fiedler::sampler {

// Samples of a path, on which each node correlates by 0.6 with the one before.
inline NodeMatrix path_samples(Node n_nodes, Index n_samples) {
  NodeMatrix factor = Random(1).block(n_nodes, n_samples);
  for (Node i = 1; i < n_nodes; ++i) factor.row(i) = 0.6 * factor.row(i - 1) + 0.8 * factor.row(i);
  return factor.rowwise().normalized();
}

// The nodes are numbered along the path, or else in an order that is unrelated to it.
inline Correlations path_correlations(Node n_nodes, Index n_samples, bool dense, bool in_order) {
  const NodeMatrix factor = path_samples(n_nodes, n_samples);
  const Eigen::Ref<const NodeMatrix> root = factor;
  const Vector deviation = Vector::Ones(n_nodes);
  Standardised data(root, deviation, all_nodes(n_nodes));
  if (in_order) data.reorder(positions_in(data.columns()));
  return data.correlations(dense);
}

inline Hyperprior path_hyperprior(Node n) { return {2.0 * n, -0.5, 0.6, 0.04, 0.1, n - 1.0}; }

inline Model path_model(Node n, Index n_samples, bool dense, bool in_order = true) {
  return {path_correlations(n, n_samples, dense, in_order),
          {{}, {}, Vector::Zero(1), Vector::Constant(1, n * (n - 1.0) / 2)},
          Vector::Ones(n),
          Vector::Zero(n),
          true,
          path_hyperprior(n)};
}

inline std::vector<Block> equal_blocks(Node n_nodes, Node n_blocks) {
  std::vector<Block> blocks(n_blocks);
  for (Node b = 0; b < n_blocks; ++b)
    blocks[b] = {b * n_nodes / n_blocks, (b + 1) * n_nodes / n_blocks};
  return blocks;
}

// The pairs of each node with the `width` nodes after it.
inline std::vector<std::vector<Pair>> band_pairs(Node n_nodes, Node width) {
  std::vector<std::vector<Pair>> parts(1);
  for (Node i = 0; i < n_nodes; ++i) {
    for (Node j = i + 1; j < std::min(n_nodes, i + 1 + width); ++j) parts[0].push_back({i, j});
  }
  return parts;
}

inline Start empty_start(Node n) {
  return {make_graph(n, {}), Vector::Ones(n), 0.5, {-std::log(n), 0, 0.04, 0.5, -0.5, 0.36}};
}

}  // namespace fiedler::sampler
