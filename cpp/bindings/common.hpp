#pragma once

#include <pybind11/eigen.h>
#include <pybind11/pybind11.h>

#include <optional>

#include "fiedler/objective/problem.hpp"
#include "fiedler/runtime/run.hpp"

namespace fiedler::bindings {

namespace py = pybind11;

using Pairs = Eigen::Matrix<std::int64_t, Eigen::Dynamic, 2, Eigen::RowMajor>;

// How one call runs. `observer` is None or a callable that hears the share of the work done.
struct Run {
  int n_threads = 0;
  py::object observer = py::none();
  std::map<std::string, double> phase_seconds;
};

// Returns work(), computed without the GIL. It is taken back only to notice Ctrl-C and to report.
template <class Work>
auto without_gil(Run& run, const Work& work) {
  std::optional<py::gil_scoped_release> release(std::in_place);
  const RunScope scope(run.n_threads, [&run](double done) {
    const py::gil_scoped_acquire acquire;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    if (!run.observer.is_none()) run.observer(done);
  });
  auto result = work();
  release.reset();
  for (const auto& [phase, seconds] : scope.phase_seconds()) run.phase_seconds[phase] += seconds;
  return result;
}

// Pairs may come in any order and either way round. A negative weight stands for the sign −1, and
// is left out of a problem without signs.
Graph to_graph(Node n_nodes, const Pairs& pairs, const Vector& weights, bool is_signed);
Allowed to_allowed(Node n_nodes, const std::optional<Pairs>& pairs);
Pairs to_pairs(const std::vector<Edge>& edges);

void install_scipy_lapack();
void bind_solvers(py::module_& module);
void bind_scoring(py::module_& module);
void bind_paper(py::module_& module);
void bind_sampler(py::module_& module);
void bind_networks(py::module_& module);

}  // namespace fiedler::bindings
