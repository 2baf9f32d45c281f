#include "fiedler/sampler/sampler.hpp"

#include <pybind11/stl.h>

#include <algorithm>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "common.hpp"
#include "fiedler/search/nearest.hpp"

namespace fiedler::bindings {
namespace {

using Groups = Eigen::Matrix<std::int64_t, Eigen::Dynamic, 1>;
using Two = std::pair<double, double>;
using HyperpriorFields = std::tuple<Two, Two, Two, Two, double>;

template <class Values>
bool are_below(const Values& values, Index limit) {
  return values.size() == 0 || (values.minCoeff() >= 0 && values.maxCoeff() < limit);
}

sampler::Hyperprior to_hyperprior(const HyperpriorFields& fields) {
  const auto& [mean, variance, alpha, scale, edges_per_node] = fields;
  return {{mean.first, mean.second},
          {variance.first, variance.second},
          {alpha.first, alpha.second},
          {scale.first, scale.second},
          edges_per_node};
}

sampler::Model make_model(NodeMatrix factor, Vector noise, Vector log_deviation, const Vector& seen,
                          double n_samples, const Pairs& pairs, const Groups& groups,
                          std::vector<double> group_sizes, bool is_signed,
                          const HyperpriorFields& hyperprior) {
  const Index n = factor.rows();
  if (factor.size() == 0 || noise.size() != n || log_deviation.size() != n ||
      seen.size() != pairs.rows() || groups.size() != pairs.rows() || !are_below(pairs, n) ||
      !are_below(groups, std::ssize(group_sizes))) {
    throw std::invalid_argument("the model's arrays do not fit each other");
  }
  sampler::Model model{std::move(factor),        std::move(noise),
                       std::move(log_deviation), n_samples,
                       is_signed ? 2 : 1,        {},
                       std::move(group_sizes),   to_hyperprior(hyperprior)};
  for (Index e = 0; e < pairs.rows(); ++e) {
    const auto i = static_cast<Node>(pairs(e, 0));
    const auto j = static_cast<Node>(pairs(e, 1));
    const double covariance = model.factor.row(i).dot(model.factor.row(j));
    for (int s = 0; s < model.n_signs; ++s) {
      model.candidates.push_back(
          {i, j, 1 - 2 * s, static_cast<int>(groups[e]), covariance, seen[e]});
    }
  }
  return model;
}

sampler::Estimate sample_from_python(const sampler::Model& model, Vector weights, Vector scales,
                                     double alpha, bool exact, double tolerance, int max_sweeps,
                                     std::uint64_t seed, Run& run) {
  if (weights.size() != std::ssize(model.candidates) || scales.size() != model.n_nodes()) {
    throw std::invalid_argument("the start does not fit the model");
  }
  const sampler::State start{std::move(weights), std::move(scales), alpha};
  return without_gil(run,
                     [&] { return sample(model, start, {exact, tolerance, max_sweeps, seed}); });
}

Pairs nearest_pairs(NodeMatrix factor, Vector noise, const std::optional<Pairs>& allowed,
                    Index count, bool is_signed, Run& run) {
  return without_gil(run, [&] {
    Problem problem;
    problem.moments = {std::move(factor), std::move(noise)};
    if (allowed) {
      if (!are_below(*allowed, problem.moments.n_nodes()))
        throw std::invalid_argument("a pair names a node that does not exist");
      auto& edges = problem.allowed.emplace();
      for (const auto pair : allowed->rowwise())
        edges.push_back(edge_between(static_cast<Node>(pair[0]), static_cast<Node>(pair[1])));
      std::sort(edges.begin(), edges.end());
    }
    problem.is_signed = is_signed;
    const std::vector<Edge> edges = nearest_neighbours(problem, count).edges;
    Pairs pairs(edges.size(), 2);
    for (Index e = 0; e < pairs.rows(); ++e) pairs.row(e) << edges[e].i, edges[e].j;
    return pairs;
  });
}

}  // namespace

void bind_sampler(py::module_& module) {
  using py::arg;
  using sampler::Estimate;
  py::class_<sampler::Model>(module, "SamplerModel")
      .def(py::init(&make_model), arg("factor"), arg("noise"), py::kw_only(), arg("log_deviation"),
           arg("seen"), arg("n_samples"), arg("pairs"), arg("groups"), arg("group_sizes"),
           arg("signed"), arg("hyperprior"));
  py::class_<Estimate>(module, "SamplerEstimate")
      .def_readonly("probability", &Estimate::probability)
      .def_readonly("mean", &Estimate::mean)
      .def_readonly("diagonal", &Estimate::diagonal)
      .def_readonly("error", &Estimate::error)
      .def_readonly("n_chains", &Estimate::n_chains)
      .def_readonly("n_sweeps", &Estimate::n_sweeps);
  module.def("sample", &sample_from_python, arg("model"), py::kw_only(), arg("weights"),
             arg("scales"), arg("alpha"), arg("exact"), arg("tolerance"), arg("max_sweeps"),
             arg("seed"), arg("run"));
  module.def("nearest_pairs", &nearest_pairs, arg("factor"), arg("noise"), py::kw_only(),
             arg("allowed"), arg("count"), arg("signed"), arg("run"));
}

}  // namespace fiedler::bindings
