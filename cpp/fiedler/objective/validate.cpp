#include "fiedler/objective/validate.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <stdexcept>
#include <string>

#include "fiedler/graph/connectivity.hpp"

namespace fiedler {
namespace {

void require(bool holds, const std::string& message) {
  if (!holds) throw std::invalid_argument(message);
}

bool finite_and_not_negative(double value) { return std::isfinite(value) && value >= 0; }

bool in_range(Edge edge, Node n_nodes) {
  return 0 <= edge.i && edge.i < edge.j && edge.j < n_nodes;
}

void validate_pairs(const std::vector<Edge>& pairs, Node n_nodes, const std::string& name) {
  require(std::ranges::all_of(pairs, [n_nodes](Edge e) { return in_range(e, n_nodes); }),
          name + " must have 0 <= i < j < N");
  require(std::ranges::adjacent_find(pairs, std::greater_equal<>(), pair_of) == pairs.end(),
          name + " must be sorted and distinct");
}

void validate_given(const Graph& graph, const Problem& problem, const std::string& name) {
  require(graph.n_nodes == problem.moments.n_nodes(), name + " has another number of nodes");
  validate(graph);
  const auto admitted = [&](Edge e) { return e.sign == 1 || (e.sign == -1 && problem.is_signed); };
  require(std::ranges::all_of(graph.edges, admitted), name + " has a sign that is not admitted");
}

void validate_completion(const Completion& completion, const Problem& problem) {
  const Node n = problem.moments.n_nodes();
  require(problem.allowed && !problem.prior && !problem.max_edges && problem.coefficients.mu == 0,
          "a completion needs allowed pairs, and takes no prior, mu or max_edges");
  require(completion.price > 0, "the price of an added edge must be positive");
  if (completion.allowed) validate_pairs(*completion.allowed, n, "the pairs that may be added");
  for (const Edge pair : completion.likely) {
    if (!in_range(pair, n)) throw std::invalid_argument("likely pairs must have 0 <= i < j < N");
  }
}

}  // namespace

void validate(const Moments& moments) {
  require(moments.factor.rows() >= 2, "a graph needs at least two nodes");
  require(moments.factor.rows() < std::numeric_limits<Node>::max(), "there are too many nodes");
  require(moments.factor.cols() >= 1, "the factor of S needs at least one column");
  require(moments.noise.size() == moments.factor.rows(), "the noise needs one value a node");
  require(std::ranges::all_of(moments.noise, finite_and_not_negative),
          "the noise must be finite and not negative");
  require(std::isnormal(moments.trace()), "the trace of S must be finite and positive");
}

void validate(const Graph& graph) {
  require(graph.n_nodes >= 1, "a graph needs a node");
  validate_pairs(graph.edges, graph.n_nodes, "the edges");
  require(graph.weights.size() == graph.size(), "each edge needs one weight");
  require(std::ranges::all_of(graph.weights, finite_and_not_negative),
          "the weights must be finite and not negative");
}

void validate(const Problem& problem) {
  validate(problem.moments);
  const Node n = problem.moments.n_nodes();
  const auto [alpha, beta, gamma, mu] = problem.coefficients;
  require(std::isfinite(alpha) && alpha > 0, "alpha must be finite and positive");
  require(finite_and_not_negative(beta), "beta must be finite and not negative");
  require(finite_and_not_negative(gamma), "gamma must be finite and not negative");
  require(finite_and_not_negative(mu), "mu must be finite and not negative");
  require(problem.tolerance > 0 && problem.tolerance < 1, "the tolerance must be between 0 and 1");
  require(problem.max_iterations >= 0, "max_iterations must not be negative");
  if (problem.max_edges) {
    require(mu == 0, "give mu or max_edges, not both");
    require(*problem.max_edges >= n - 1, "a connected graph needs at least N - 1 edges");
  }
  if (problem.allowed) {
    validate_pairs(*problem.allowed, n, "the allowed pairs");
    DisjointSets sets(n);
    for (const Edge edge : *problem.allowed) sets.unite(edge);
    require(sets.count() == 1, "the allowed pairs cannot connect the nodes");
  }
  if (problem.completion) validate_completion(*problem.completion, problem);
  if (problem.required) {
    validate_given(*problem.required, problem, "the required edges");
    require(problem.allowed && std::ranges::includes(*problem.allowed, problem.required->edges, {},
                                                     pair_of, pair_of),
            "required edges must be among the allowed pairs");
  }
  if (problem.prior) validate_given(*problem.prior, problem, "the prior");
  if (problem.start) {
    validate_given(*problem.start, problem, "the warm start");
    require(!problem.allowed ||
                std::ranges::includes(*problem.allowed, problem.start->edges, {}, pair_of, pair_of),
            "the warm start has edges that are not allowed");
  }
}

}  // namespace fiedler
