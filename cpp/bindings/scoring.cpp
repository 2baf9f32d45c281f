#include <pybind11/stl.h>

#include <utility>
#include <vector>

#include "common.hpp"
#include "fiedler/scoring/held_out.hpp"

namespace fiedler::bindings {

void bind_scoring(py::module_& module) {
  using py::arg;
  py::class_<HeldOutSums>(module, "HeldOutSums")
      .def_readonly("log_likelihood", &HeldOutSums::log_likelihood)
      .def_readonly("errors", &HeldOutSums::errors)
      .def_readonly("crosses", &HeldOutSums::crosses)
      .def_readonly("sizes", &HeldOutSums::sizes);
  module.def(
      "blended_sums",
      [](Matrix precision, const Matrix& components, const Matrix& factor,
         const std::vector<double>& shares, NodeMatrix values, Vector row_weights,
         Vector node_weights, Run& run) {
        return without_gil(run, [&] {
          return blended_sums(std::move(precision), components, factor, shares,
                              {std::move(values), std::move(row_weights), std::move(node_weights)});
        });
      },
      arg("precision"), arg("components"), arg("factor"), arg("shares"), py::kw_only(),
      arg("values"), arg("row_weights"), arg("node_weights"), arg("run"));
}

}  // namespace fiedler::bindings
