#include "fiedler/solvers/local_model.hpp"

#include <algorithm>

namespace fiedler {

LocalModel::LocalModel(const Graph& graph, double alpha, const Vector& resistances,
                       const Vector& extra)
    : graph_(&graph), terms_(graph.size()) {
  const Vector diagonal = weighted_degrees(graph).array() + alpha;
  for (Index e = 0; e < graph.size(); ++e) {
    const auto [i, j] = graph.edges[e];
    const double r = resistances[e];
    const double share = r / (diagonal[i] + diagonal[j]);
    terms_[e] = {share * diagonal[j], share * diagonal[i], 1 / (r * r + extra[e])};
  }
}

Vector LocalModel::step(const Vector& gradient, const Vector& room, int sweeps) const {
  const Index count = graph_->size();
  Vector step = Vector::Zero(count);
  Vector load = Vector::Zero(graph_->n_nodes);
  // Neighbours in the list share a node, so each update would wait for the last. Walking several
  // distant stretches at once lets them overlap.
  constexpr Index kStretches = 8;
  const Index stretch = (count + kStretches - 1) / kStretches;
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (Index offset = 0; offset < stretch; ++offset) {
      for (Index e = offset; e < count; e += stretch) {
        const auto [i, j] = graph_->edges[e];
        const auto [first, second, inverse_diagonal] = terms_[e];
        const double others =
            first * (load[i] - first * step[e]) + second * (load[j] - second * step[e]);
        const double best = std::max(-(gradient[e] + others) * inverse_diagonal, -room[e]);
        load[i] += first * (best - step[e]);
        load[j] += second * (best - step[e]);
        step[e] = best;
      }
    }
  }
  return step;
}

}  // namespace fiedler
