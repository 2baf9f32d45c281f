#pragma once

#include <algorithm>
#include <cmath>

#include "fiedler/runtime/random.hpp"
#include "fiedler/sampler/sampler.hpp"

namespace fiedler::sampler {

// Samples of a path, on which each node correlates by 0.6 with the one before.
inline NodeMatrix band_factor(Node n_nodes, Index n_samples) {
  NodeMatrix factor = Random(1).block(n_nodes, n_samples);
  for (Node i = 1; i < n_nodes; ++i) factor.row(i) = 0.6 * factor.row(i - 1) + 0.8 * factor.row(i);
  for (Node i = 0; i < n_nodes; ++i) factor.row(i).normalize();
  return factor;
}

// It visits each node's pairs with the `width` nodes after it.
inline Model band_model(const Correlations& data, Node width) {
  const Node n = data.n_nodes();
  Model model{&data,
              {},
              Vector::Zero(1),
              Vector::Constant(1, n * (n - 1.0) / 2),
              Vector::Ones(n),
              Vector::Zero(n),
              {2.0 * n, -0.5, 0.6, 0.04, 0.1, true, n - 1.0}};
  for (Node i = 0; i < n; ++i) {
    for (Node j = i + 1; j < std::min(n, i + 1 + width); ++j)
      model.pairs.push_back({i, j, 0, false, 1, 0});
  }
  measure_pairs(model);
  return model;
}

inline State empty_state(const Model& model) {
  const Node n = model.n_nodes();
  return {make_graph(n, {}),
          Vector::Ones(n),
          Vector::Constant(n, 0.5),
          0.5,
          {-std::log(n), 0, 0.04, 0.5, -0.5, 0.36}};
}

}  // namespace fiedler::sampler
