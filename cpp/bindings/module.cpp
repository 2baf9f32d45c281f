#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <utility>

#include "common.hpp"
#include "fiedler/runtime/threads.hpp"

namespace fiedler::bindings {
namespace {

Eigen::Vector<std::int8_t, Eigen::Dynamic> to_signs(const std::vector<Edge>& edges) {
  Eigen::Vector<std::int8_t, Eigen::Dynamic> signs(edges.size());
  for (Index e = 0; e < signs.size(); ++e) signs[e] = static_cast<std::int8_t>(edges[e].sign);
  return signs;
}

void bind_run(py::module_& module) {
  py::class_<Run>(module, "Run")
      .def(py::init([](int n_threads, py::object observer) {
             return Run{n_threads, std::move(observer), {}};
           }),
           py::arg("n_threads") = 0, py::arg("observer") = py::none())
      .def_readonly("n_threads", &Run::n_threads)
      .def_readonly("phase_seconds", &Run::phase_seconds);
}

void bind_solution(py::module_& module) {
  py::class_<Solution>(module, "Solution")
      .def_property_readonly("pairs", [](const Solution& s) { return to_pairs(s.graph.edges); })
      .def_property_readonly("weights", [](const Solution& s) { return s.graph.weights; })
      .def_property_readonly("signs", [](const Solution& s) { return to_signs(s.graph.edges); })
      .def_property_readonly("added", [](const Solution& s) { return to_pairs(s.added); })
      .def_property_readonly("alpha", [](const Solution& s) { return s.coefficients.alpha; })
      .def_property_readonly("mu", [](const Solution& s) { return s.coefficients.mu; })
      .def_property_readonly("fiedler_value", [](const Solution& s) { return s.fiedler.value; })
      .def_property_readonly("fiedler_vector", [](const Solution& s) { return s.fiedler.vector; })
      .def_readonly("objective", &Solution::objective)
      .def_readonly("gap", &Solution::gap)
      .def_readonly("converged", &Solution::converged)
      .def_readonly("iterations", &Solution::iterations);
}

}  // namespace
}  // namespace fiedler::bindings

PYBIND11_MODULE(_core, module) {
  using namespace fiedler::bindings;
  module.doc() = "The C++ core of fiedler_sgl. Private: its interface may change.";
  module.attr("HAS_OPENMP") = fiedler::kHasOpenMp;
  module.def(
      "thread_count",
      [](int n_threads) {
        const fiedler::RunScope scope(n_threads);
        return fiedler::thread_count();
      },
      py::arg("n_threads"));
  install_scipy_lapack();
  bind_run(module);
  bind_solution(module);
  bind_solvers(module);
  bind_scoring(module);
  bind_paper(module);
  bind_sampler(module);
  bind_networks(module);
}
