#include "fiedler/networks/networks.hpp"

#include <pybind11/stl.h>

#include <stdexcept>
#include <utility>

#include "common.hpp"

namespace fiedler::bindings {
namespace {

using Positions = Eigen::Vector<std::int64_t, Eigen::Dynamic>;

Multigraph to_multigraph(Node n_nodes, const Pairs& pairs, const Vector& weights) {
  if ((pairs.array() < 0).any() || (pairs.array() >= n_nodes).any()) {
    throw std::invalid_argument("each edge must join two nodes of the graph");
  }
  Multigraph graph{n_nodes, {}, weights};
  graph.edges.reserve(pairs.rows());
  for (const auto& pair : pairs.rowwise()) graph.edges.push_back(edge_between(pair[0], pair[1]));
  return graph;
}

void bind_network_results(py::module_& module) {
  py::class_<Selection>(module, "Selection")
      .def_property_readonly("pairs", [](const Selection& s) { return to_pairs(s.graph.edges); })
      .def_property_readonly("weights", [](const Selection& s) { return s.graph.weights; })
      .def_property_readonly("indices",
                             [](const Selection& s) {
                               Positions indices(s.indices.size());
                               std::ranges::copy(s.indices, indices.begin());
                               return indices;
                             })
      .def_property_readonly("fiedler_value", [](const Selection& s) { return s.fiedler.value; })
      .def_property_readonly("fiedler_vector", [](const Selection& s) { return s.fiedler.vector; })
      .def_property_readonly("converged", [](const Selection& s) { return s.fiedler.converged; })
      .def_readonly("upper_bound", &Selection::upper_bound);
  py::class_<FiedlerCut>(module, "FiedlerCut")
      .def_property_readonly("fiedler_value", [](const FiedlerCut& c) { return c.fiedler.value; })
      .def_property_readonly("fiedler_vector", [](const FiedlerCut& c) { return c.fiedler.vector; })
      .def_property_readonly("converged", [](const FiedlerCut& c) { return c.fiedler.converged; })
      .def_readonly("side", &FiedlerCut::side)
      .def_readonly("ratio", &FiedlerCut::ratio);
}

}  // namespace

void bind_networks(py::module_& module) {
  bind_network_results(module);
  module.def("fiedler_cut", [](Node n_nodes, const Pairs& pairs, const Vector& weights, Run& run) {
    return without_gil(run, [&] { return fiedler_cut(to_multigraph(n_nodes, pairs, weights)); });
  });
  module.def("sparsify", [](Node n_nodes, const Pairs& pairs, const Vector& weights, Index n_edges,
                            const Positions& keep, std::uint64_t seed, Run& run) {
    return without_gil(run, [&] {
      return sparsify(to_multigraph(n_nodes, pairs, weights), n_edges,
                      std::vector<Index>(keep.begin(), keep.end()), seed);
    });
  });
  module.def("augment", [](Node n_nodes, const Pairs& pairs, const Vector& weights, Index n_new,
                           const Pairs& candidates, const Vector& candidate_weights,
                           std::uint64_t seed, Run& run) {
    return without_gil(run, [&] {
      return augment(to_multigraph(n_nodes, pairs, weights), n_new,
                     to_multigraph(n_nodes, candidates, candidate_weights), seed);
    });
  });
  module.def("augment_anywhere", [](Node n_nodes, const Pairs& pairs, const Vector& weights,
                                    Index n_new, double weight, std::uint64_t seed, Run& run) {
    return without_gil(
        run, [&] { return augment(to_multigraph(n_nodes, pairs, weights), n_new, weight, seed); });
  });
  module.def("printed_sparsify",
             [](Node n_nodes, const Pairs& pairs, const Vector& weights, Index n_edges, Run& run) {
               return without_gil(run, [&] {
                 return printed_sparsify(to_multigraph(n_nodes, pairs, weights), n_edges);
               });
             });
}

}  // namespace fiedler::bindings
