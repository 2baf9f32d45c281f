#include "fiedler/solvers/local_model.hpp"

#include <algorithm>
#include <numeric>

#include "fiedler/runtime/parallel.hpp"

namespace fiedler {
namespace {

constexpr Index kGrain = 8192;

}  // namespace

SweepOrder::SweepOrder(const Graph& graph)
    : n_nodes(graph.n_nodes), index(graph.size()), edges(graph.size()) {
  while (n_blocks < 16 && graph.size() >= 4 * kGrain * n_blocks) n_blocks *= 2;
  const Node block = static_cast<Node>((n_nodes + n_blocks - 1) / n_blocks);
  const auto tile = [&](Edge edge) {
    const Node first = edge.i / block;
    return (first ^ (edge.j / block)) * n_blocks + first;
  };
  tile_start.assign(n_blocks * n_blocks + 1, 0);
  for (const Edge edge : graph.edges) ++tile_start[tile(edge) + 1];
  std::partial_sum(tile_start.begin(), tile_start.end(), tile_start.begin());
  std::vector<Index> next = tile_start;
  for (Index e = 0; e < graph.size(); ++e) {
    const Index place = next[tile(graph.edges[e])]++;
    index[place] = e;
    edges[place] = graph.edges[e];
  }
}

LocalModel::LocalModel(const SweepOrder& order, const Vector& diagonal, const Vector& resistances,
                       const Vector& extra)
    : order_(&order), variances_(diagonal.cwiseInverse()), terms_(order.edges.size()) {
  parallel_ranges(std::ssize(terms_), kGrain, [&](Index begin, Index end) {
    for (Index k = begin; k < end; ++k) {
      const auto [i, j] = order.edges[k];
      const double r = resistances[order.index[k]];
      const double share = r / (diagonal[i] + diagonal[j]);
      terms_[k] = {share * diagonal[j], share * diagonal[i], 1 / (r * r + extra[order.index[k]])};
    }
  });
}

LocalModel::Step LocalModel::step(const Vector& gradient, const Vector& room, int sweeps,
                                  std::optional<AlphaTerm> alpha) const {
  const SweepOrder& order = *order_;
  Step step{Vector::Zero(gradient.size()), 0, Vector(gradient.size()), 0};
  Vector load = Vector::Zero(order.n_nodes);
  // The model's gradient at edge k, if its own step were zero.
  const auto pull = [&](Index k) {
    const Term& term = terms_[k];
    const double own = step.weights[order.index[k]];
    return gradient[order.index[k]] + term.first * (load[order.edges[k].i] - term.first * own) +
           term.second * (load[order.edges[k].j] - term.second * own);
  };
  // Neighbours in the list share a node, so each update would wait for the last. Walking four
  // distant stretches at once lets them overlap.
  const auto sweep_tile = [&](Index tile) {
    const Index begin = order.tile_start[tile];
    const Index end = order.tile_start[tile + 1];
    const Index stretch = (end - begin + 3) / 4;
    for (Index offset = 0; offset < stretch; ++offset) {
      for (Index k = begin + offset; k < end; k += stretch) {
        const Index e = order.index[k];
        const double best = std::max(-pull(k) * terms_[k].inverse_diagonal, -room[e]);
        const double change = best - step.weights[e];
        step.weights[e] = best;
        load[order.edges[k].i] += terms_[k].first * change;
        load[order.edges[k].j] += terms_[k].second * change;
      }
    }
  };
  const double local_curvature = variances_.squaredNorm();
  const double far_curvature = alpha ? std::max(alpha->curvature - local_curvature, 0.0) : 0;
  const auto alpha_pull = [&] {
    return alpha ? alpha->gradient + variances_.dot(load) + far_curvature * step.alpha : 0;
  };

  for (int sweep = 0; sweep < sweeps; ++sweep) {
    if (alpha) {
      const double change = -alpha_pull() / (local_curvature + far_curvature);
      step.alpha += change;
      load += change * variances_;
    }
    for (Index round = 0; round < order.n_blocks; ++round) {
      parallel_ranges(order.n_blocks, 1,
                      [&](Index block, Index) { sweep_tile(round * order.n_blocks + block); });
    }
  }
  parallel_ranges(gradient.size(), kGrain, [&](Index begin, Index end) {
    for (Index k = begin; k < end; ++k) {
      const Index e = order.index[k];
      step.gradient[e] = pull(k) + step.weights[e] / terms_[k].inverse_diagonal;
    }
  });
  step.alpha_gradient = alpha_pull();
  return step;
}

}  // namespace fiedler
