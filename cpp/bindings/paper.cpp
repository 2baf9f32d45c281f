#include <pybind11/stl.h>

#include "common.hpp"
#include "fiedler/solvers/descent/printed.hpp"

namespace fiedler::bindings {

void bind_paper(py::module_& module) {
  module.def(
      "printed_descent",
      [](const Matrix& samples, double alpha, double gamma, double mu, double epsilon,
         bool bound_logdet, std::optional<Index> extra_edges, std::optional<Node> leaf_size,
         Run& run) {
        return without_gil(run, [&] {
          return printed_descent(samples.transpose(),
                                 {alpha, gamma, mu, epsilon, bound_logdet, extra_edges, leaf_size});
        });
      },
      py::arg("samples"), py::kw_only(), py::arg("alpha"), py::arg("gamma"), py::arg("mu"),
      py::arg("epsilon"), py::arg("bound_logdet"), py::arg("extra_edges"), py::arg("leaf_size"),
      py::arg("run"));
}

}  // namespace fiedler::bindings
