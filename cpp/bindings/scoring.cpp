#include <pybind11/stl.h>

#include <utility>
#include <vector>

#include "common.hpp"
#include "fiedler/scoring/held_out.hpp"
#include "fiedler/scoring/refit.hpp"

namespace fiedler::bindings {

void bind_scoring(py::module_& module) {
  using py::arg;
  module.def(
      "blended_sums",
      [](Matrix precision, const Matrix& components, const Matrix& factor,
         const std::vector<double>& shares, NodeMatrix values, Vector row_weights, Run& run) {
        return without_gil(run, [&] {
          std::vector<std::pair<double, double>> sums;
          for (const auto [log_likelihood, error] :
               blended_sums(std::move(precision), components, factor, shares,
                            {std::move(values), std::move(row_weights)})) {
            sums.emplace_back(log_likelihood, error);
          }
          return sums;
        });
      },
      arg("precision"), arg("components"), arg("factor"), arg("shares"), py::kw_only(),
      arg("values"), arg("row_weights"), arg("run"));
  module.def(
      "refit_gaussian",
      [](NodeMatrix factor, Vector noise, const Pairs& pairs, Index most_neighbours, Run& run) {
        return without_gil(run, [&] {
          const Moments moments{std::move(factor), std::move(noise)};
          const Graph graph = to_graph(moments.n_nodes(), pairs, Vector::Ones(pairs.rows()), false);
          Refit found = refit_gaussian(moments, graph.edges, most_neighbours);
          return std::pair(std::move(found.partial_correlations), std::move(found.predictability));
        });
      },
      arg("factor"), arg("noise"), arg("pairs"), py::kw_only(), arg("most_neighbours"), arg("run"));
}

}  // namespace fiedler::bindings
