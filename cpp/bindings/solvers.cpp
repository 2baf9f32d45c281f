#include <pybind11/stl.h>

#include <cmath>
#include <map>
#include <stdexcept>
#include <string>
#include <tuple>
#include <utility>

#include "common.hpp"
#include "fiedler/solvers/solve.hpp"

namespace fiedler::bindings {
namespace {

using WeightedPairs = std::optional<std::pair<Pairs, Vector>>;

using CompletionArguments = std::tuple<double, std::optional<Pairs>, Pairs, std::optional<Index>>;

Completion to_completion(Node n_nodes, const CompletionArguments& arguments) {
  const auto& [price, allowed, likely, budget] = arguments;
  Completion completion{price, to_allowed(n_nodes, allowed), {}, budget};
  completion.likely.reserve(likely.rows());
  for (const auto pair : likely.rowwise()) {
    completion.likely.push_back(
        edge_between(static_cast<Node>(pair[0]), static_cast<Node>(pair[1])));
  }
  return completion;
}

Method method_named(const std::string& name) {
  const std::map<std::string, Method> methods{{"newton", Method::kNewton},
                                              {"sketch", Method::kSketch},
                                              {"greedy", Method::kGreedy},
                                              {"recursive", Method::kRecursive}};
  if (!methods.contains(name)) throw std::invalid_argument("unknown method: " + name);
  return methods.at(name);
}

Solution cheapest_pairs_from_python(NodeMatrix factor, Vector noise, Index count, bool is_signed,
                                    Node exact_search_up_to, Run& run) {
  return without_gil(run, [&] {
    Problem problem;
    problem.moments = {std::move(factor), std::move(noise)};
    problem.is_signed = is_signed;
    problem.exact_search_up_to = exact_search_up_to;
    Solution solution;  // for its pairs and signs
    solution.graph = cheapest_pairs(std::move(problem), count);
    return solution;
  });
}

Solution solve_from_python(NodeMatrix factor, Vector noise, const std::string& method, double alpha,
                           double beta, double gamma, double mu, bool fit_alpha,
                           std::optional<Index> max_edges, const std::optional<Pairs>& allowed,
                           const std::optional<CompletionArguments>& completion, bool is_signed,
                           const WeightedPairs& start, const WeightedPairs& prior,
                           const WeightedPairs& required, double tolerance, int max_iterations,
                           bool weights_only, Node exact_search_up_to, std::uint64_t seed,
                           Run& run) {
  return without_gil(run, [&] {
    Problem problem;
    problem.moments = {std::move(factor), std::move(noise)};
    problem.coefficients = {alpha, beta, gamma, mu};
    problem.fit_alpha = fit_alpha;
    problem.max_edges = max_edges;
    const Node n = problem.moments.n_nodes();
    problem.allowed = to_allowed(n, allowed);
    if (completion) problem.completion = to_completion(n, *completion);
    problem.is_signed = is_signed;
    if (start) problem.start = to_graph(n, start->first, start->second, is_signed);
    if (prior) problem.prior = to_graph(n, prior->first, prior->second, is_signed);
    if (required) problem.required = to_graph(n, required->first, required->second, is_signed);
    problem.tolerance = tolerance;
    problem.max_iterations = max_iterations;
    problem.exact_search_up_to = exact_search_up_to;
    problem.weights_only = weights_only;
    problem.seed = seed;
    return solve(std::move(problem), method_named(method));
  });
}

}  // namespace

void bind_solvers(py::module_& module) {
  using py::arg;
  const Problem defaults;
  module.def("solve", &solve_from_python, arg("factor"), arg("noise"), py::kw_only(), arg("method"),
             arg("alpha"), arg("beta"), arg("gamma"), arg("mu"), arg("fit_alpha"),
             arg("max_edges") = py::none(), arg("allowed") = py::none(),
             arg("completion") = py::none(), arg("signed") = false, arg("start") = py::none(),
             arg("prior") = py::none(), arg("required") = py::none(),
             arg("tolerance") = defaults.tolerance, arg("max_iterations") = defaults.max_iterations,
             arg("weights_only") = false, arg("exact_search_up_to") = defaults.exact_search_up_to,
             arg("seed") = defaults.seed, arg("run"));
  module.def("cheapest_pairs", &cheapest_pairs_from_python, arg("factor"), arg("noise"),
             py::kw_only(), arg("count"), arg("signed") = false,
             arg("exact_search_up_to") = defaults.exact_search_up_to, arg("run"));
  module.def(
      "data_unit",
      [](NodeMatrix factor, Vector noise, bool is_signed, Run& run) {
        return without_gil(
            run, [&] { return data_unit({std::move(factor), std::move(noise)}, is_signed); });
      },
      arg("factor"), arg("noise"), py::kw_only(), arg("signed") = false, arg("run"));
}

}  // namespace fiedler::bindings
