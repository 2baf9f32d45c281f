#include "fiedler/sampler/state.hpp"

#include "fiedler/runtime/parallel.hpp"

namespace fiedler::sampler {

State::State(const Model& model, const WorkingSet& pairs, const Start& start, Random random)
    : model(&model),
      pairs(&pairs),
      random(random),
      weights(pairs.size()),
      nodes(model.n_nodes()),
      signatures(model.n_nodes()),
      tries(model.n_nodes()),
      sums(model.correlations),
      alpha(start.alpha),
      prior(start.prior),
      pair_prior(model, prior) {
  // Links that are allocated in the order of the nodes lie in that order in memory.
  constexpr int kUsualDegree = 7;
  parallel_ranges(model.n_nodes(), kNodesATask, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      nodes[i].scale = start.scales[i];
      nodes[i].diagonal = nodes[i].alpha = start.alpha;
      nodes[i].links.reserve(kUsualDegree);
    }
  });
  for (Index e = 0; e < start.graph.size(); ++e) {
    checkpoint_at(e);
    const auto [i, j, sign] = start.graph.edges[e];
    const Index k = pairs.find(i, j);
    if (k < 0) continue;
    weights[k] = static_cast<float>(sign * start.graph.weights[e]);
    if (weights[k] == 0) continue;
    for (const auto& [from, to] : {std::pair(i, j), std::pair(j, i)}) {
      add_link(from, to, k);
      nodes[from].diagonal += std::abs(weights[k]);
    }
  }
  parallel_ranges(model.n_nodes(), kNodesATask, [&](Index begin, Index end) {
    for (auto i = static_cast<Node>(begin); i < end; ++i) rebuild(i);
  });
}

void State::move_to(const WorkingSet& next) {
  std::vector<float> moved(next.size());
  parallel_ranges(std::ssize(nodes), kNodesATask, [&](Index begin, Index end) {
    for (auto i = static_cast<Node>(begin); i < end; ++i) {
      for (Link& link : nodes[i].links) {
        const auto k = static_cast<std::int32_t>(next.find(i, link.node));
        if (i < link.node) moved[k] = weights[link.pair];
        link.pair = k;
      }
    }
  });
  weights = std::move(moved);
}

Eigen::VectorXf State::strengths() const {
  Eigen::VectorXf found = Eigen::VectorXf::Zero(std::ssize(nodes));
  for (Index i = 0; i < found.size(); ++i) {
    for (const auto [j, k] : nodes[i].links) {
      found[i] += static_cast<float>(std::abs(weights[k]) /
                                     std::sqrt(nodes[i].diagonal * nodes[j].diagonal));
    }
  }
  return found;
}

}  // namespace fiedler::sampler
