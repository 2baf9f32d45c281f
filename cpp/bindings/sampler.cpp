#include "fiedler/sampler/sampler.hpp"

#include <pybind11/stl.h>

#include <algorithm>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "common.hpp"
#include "fiedler/graph/connectivity.hpp"
#include "fiedler/search/nearest.hpp"

namespace fiedler::bindings {
namespace {

using sampler::Correlations;
using Bytes = Eigen::Matrix<std::uint8_t, Eigen::Dynamic, 1>;
using Nodes = Eigen::Matrix<Node, Eigen::Dynamic, 1>;
using Flags = Eigen::Matrix<bool, Eigen::Dynamic, 1>;
using PriorFields = std::array<double, 6>;
using HyperpriorFields = std::tuple<double, double, double, double, double, bool, double>;
// The edges and their signed weights, the scales, α and the prior.
using StateFields = std::tuple<Pairs, Vector, Vector, Vector, double, PriorFields>;

sampler::State to_state(const StateFields& fields, Node n_nodes) {
  const auto& [pairs, weights, scales, alphas, alpha, prior] = fields;
  if (scales.size() != n_nodes || alphas.size() != n_nodes)
    throw std::invalid_argument("each node needs one scale and one alpha");
  return {to_graph(n_nodes, pairs, weights, true),
          scales,
          alphas,
          alpha,
          {prior[0], prior[1], prior[2], prior[3], prior[4], prior[5]}};
}

StateFields to_fields(const sampler::State& state) {
  Vector weights = state.graph.weights;
  for (Index e = 0; e < weights.size(); ++e) weights[e] *= state.graph.edges[e].sign;
  const auto [base, trust, closure, negative, mean, variance] = state.prior;
  return {to_pairs(state.graph.edges),
          weights,
          state.scales,
          state.alphas,
          state.alpha,
          PriorFields{base, trust, closure, negative, mean, variance}};
}

std::vector<sampler::Pair> to_visits(const Eigen::Ref<const Pairs>& pairs, const Bytes& levels,
                                     const Flags& rare, const Vector& powers, Node n_nodes,
                                     Index n_levels) {
  if (levels.size() != pairs.rows() || rare.size() != pairs.rows()) {
    throw std::invalid_argument("each pair needs one level and one flag");
  }
  std::vector<sampler::Pair> visits;
  visits.reserve(pairs.rows());
  for (Index k = 0; k < pairs.rows(); ++k) {
    const std::int64_t i = pairs(k, 0);
    const std::int64_t j = pairs(k, 1);
    const bool sorted = k == 0 || std::pair(pairs(k - 1, 0), pairs(k - 1, 1)) < std::pair(i, j);
    if (!sorted || i < 0 || i >= j || j >= n_nodes || levels[k] >= n_levels) {
      throw std::invalid_argument("the pairs must be sorted, and name nodes and levels that exist");
    }
    visits.push_back({static_cast<Node>(i), static_cast<Node>(j), levels[k], rare[k],
                      static_cast<float>(powers[k]), 0});
  }
  return visits;
}

auto sample_from_python(const Correlations& data, const std::vector<StateFields>& states,
                        const Eigen::Ref<const Pairs>& pairs, const Bytes& levels,
                        const Flags& rare, const Vector& powers, const Vector& level_scores,
                        const Vector& level_sizes, const Vector& seen, const Vector& scale_centres,
                        const HyperpriorFields& top, int n_sweeps,
                        std::pair<double, double> n_samples, int n_draws, std::uint64_t seed,
                        Run& run) {
  const Node n = data.n_nodes();
  if (seen.size() != n || scale_centres.size() != n || level_scores.size() != level_sizes.size()) {
    throw std::invalid_argument("the model's arrays do not fit each other");
  }
  return without_gil(run, [&] {
    sampler::Model model{
        &data,
        to_visits(pairs, levels, rare, powers, n, level_sizes.size()),
        level_scores,
        level_sizes,
        seen,
        scale_centres,
        std::apply([](auto... field) { return sampler::Hyperprior{field...}; }, top)};
    measure_pairs(model);
    std::vector<sampler::State> starts;
    starts.reserve(states.size());
    for (const StateFields& fields : states) starts.push_back(to_state(fields, n));
    sampler::Record record =
        sample(model, starts, {n_sweeps, n_samples.first, n_samples.second, n_draws, seed});
    std::vector<StateFields> ends(states.size());
    std::ranges::transform(record.states, ends.begin(), to_fields);
    return std::tuple(std::move(record.by_chain), std::move(record.weight),
                      std::move(record.diagonal), std::move(record.scale), record.trust,
                      std::move(record.strengths), std::move(ends));
  });
}

Problem search_among(NodeMatrix factor, const std::optional<Pairs>& allowed, bool is_signed,
                     std::uint64_t seed) {
  constexpr double kAfterTrees = 0.7;  // of the progress; hubs and common neighbours take the rest
  Problem problem;
  const auto n = static_cast<Node>(factor.rows());
  problem.moments = {std::move(factor), Vector::Zero(n)};
  problem.allowed = to_allowed(n, allowed);
  problem.is_signed = is_signed;
  problem.seed = seed;
  problem.search_progress = kAfterTrees;
  return problem;
}

// Each node's cheapest pairs besides the known ones.
Pairs further_pairs(NodeMatrix factor, const Pairs& known, const std::optional<Pairs>& allowed,
                    Index count, bool is_signed, std::uint64_t seed, Run& run) {
  return without_gil(run, [&] {
    const Problem problem = search_among(std::move(factor), allowed, is_signed, seed);
    const Node n = problem.moments.n_nodes();
    const Incidence incidence(n, to_graph(n, known, Vector::Ones(known.rows()), false).edges);
    return to_pairs(nearest_neighbours(problem, count, &incidence).edges);
  });
}

// Each node's cheapest pairs, and links that connect them; and an order of the nodes in which
// the cheapest lie close together.
auto nearest_pairs(NodeMatrix factor, const std::optional<Pairs>& allowed, Index count,
                   bool is_signed, std::uint64_t seed, Run& run) {
  return without_gil(run, [&] {
    const Problem problem = search_among(std::move(factor), allowed, is_signed, seed);
    Graph graph = nearest_neighbours(problem, count);
    graph.weights.setOnes();
    std::vector<WeightedEdge> links;
    for (const Edge link : cheapest_links(graph, problem)) links.push_back({link, 1});
    graph = with_edges(graph, std::move(links));
    const std::vector<Node> order = forest_order(graph, -problem.moments.costs(graph.edges));
    return std::pair(to_pairs(graph.edges), Nodes(Nodes::Map(order.data(), graph.n_nodes)));
  });
}

// Marks the forest of the highest priority among the pairs.
Flags spanning_pairs(Node n_nodes, const Eigen::Ref<const Pairs>& pairs, const Vector& priority,
                     Run& run) {
  return without_gil(run, [&] {
    if (priority.size() != pairs.rows() ||
        (pairs.size() > 0 && (pairs.minCoeff() < 0 || pairs.maxCoeff() >= n_nodes))) {
      throw std::invalid_argument("each pair needs two nodes that exist, and a priority");
    }
    Graph graph{n_nodes, {}, Vector::Ones(pairs.rows())};
    graph.edges.reserve(pairs.rows());
    for (const auto pair : pairs.rowwise()) {
      graph.edges.push_back(edge_between(static_cast<Node>(pair[0]), static_cast<Node>(pair[1])));
    }
    const std::vector<bool> marks = spanning_forest(graph, priority);
    Flags flags(graph.size());
    std::ranges::copy(marks, flags.data());
    return flags;
  });
}

}  // namespace

void bind_sampler(py::module_& module) {
  using py::arg;
  py::class_<Correlations>(module, "Correlations")
      .def(py::init([](const Eigen::Ref<const NodeMatrix>& factor, bool dense, Run& run) {
             return without_gil(run, [&] { return sampler::correlations_of(factor, dense); });
           }),
           arg("factor"), py::kw_only(), arg("dense"), arg("run"));
  module.def("sample", &sample_from_python, arg("correlations"), arg("states"), py::kw_only(),
             arg("pairs"), arg("levels"), arg("rare"), arg("powers"), arg("level_scores"),
             arg("level_sizes"), arg("seen"), arg("scale_centres"), arg("hyperprior"),
             arg("n_sweeps"), arg("n_samples"), arg("n_draws"), arg("seed"), arg("run"));
  module.def("nearest_pairs", &nearest_pairs, arg("factor"), py::kw_only(), arg("allowed"),
             arg("count"), arg("signed"), arg("seed"), arg("run"));
  module.def("further_pairs", &further_pairs, arg("factor"), arg("known"), py::kw_only(),
             arg("allowed"), arg("count"), arg("signed"), arg("seed"), arg("run"));
  module.def("spanning_pairs", &spanning_pairs, arg("n_nodes"), arg("pairs"), arg("priority"),
             py::kw_only(), arg("run"));
}

}  // namespace fiedler::bindings
