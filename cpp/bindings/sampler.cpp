#include "fiedler/sampler/sampler.hpp"

#include <pybind11/stl.h>

#include <algorithm>
#include <memory>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "common.hpp"
#include "fiedler/graph/connectivity.hpp"
#include "fiedler/sampler/layout.hpp"
#include "fiedler/sampler/residuals.hpp"

namespace fiedler::bindings {
namespace {

using Flags = Eigen::Matrix<bool, Eigen::Dynamic, 1>;
using Columns = Eigen::Matrix<std::int64_t, Eigen::Dynamic, 1>;
using SixNumbers = std::array<double, 6>;

// Translates between the columns of a table, which Python uses, and the nodes of the sampler.
class Numbering {
 public:
  Numbering(std::vector<Node> columns, Index n_columns)
      : columns_(std::move(columns)), nodes_(n_columns, -1) {
    for (Node i = 0; i < n_nodes(); ++i) nodes_[columns_[i]] = i;
  }

  Node n_nodes() const { return static_cast<Node>(columns_.size()); }
  Index n_columns() const { return std::ssize(nodes_); }
  const std::vector<Node>& columns() const { return columns_; }

  Vector of_nodes(const Vector& of_columns) const {
    if (of_columns.size() != n_columns())
      throw std::invalid_argument("an array needs one entry for each column");
    return of_columns(columns_);
  }

  // Leaves out the pairs with a column that is not a node.
  Graph graph(const Pairs& pairs, const Vector& weights, bool is_signed) const {
    const Graph given = to_graph(static_cast<Node>(n_columns()), pairs, weights, is_signed);
    std::vector<WeightedEdge> edges;
    for (Index e = 0; e < given.size(); ++e) {
      const auto [i, j, sign] = given.edges[e];
      if (i == j || nodes_[i] < 0 || nodes_[j] < 0) continue;
      edges.push_back({edge_between(nodes_[i], nodes_[j], sign), given.weights[e]});
    }
    return make_graph(n_nodes(), std::move(edges));
  }

  std::vector<Edge> edges(const Pairs& pairs) const {
    return graph(pairs, Vector::Ones(pairs.rows()), false).edges;
  }

 private:
  std::vector<Node> columns_;
  std::vector<Node> nodes_;
};

// A sampler for some columns of a table.
struct TableSampler {
  Numbering numbering;
  Problem rules;  // of the search for pairs
  double nearest_cost;
  std::unique_ptr<sampler::Sampler> core;
};

// The hinted pairs, their levels, and each level's score and size.
using LevelFields = std::tuple<Pairs, Vector, Vector, Vector>;

sampler::Levels to_levels(const LevelFields& fields, const Numbering& numbering) {
  const auto& [pairs, of_pairs, scores, sizes] = fields;
  Graph hinted = numbering.graph(pairs, of_pairs, false);
  if (scores.size() == 0 || scores.size() != sizes.size() ||
      (hinted.weights.array() >= static_cast<double>(scores.size())).any()) {
    throw std::invalid_argument("each level needs a score and a size");
  }
  return {std::move(hinted.edges), {hinted.weights.begin(), hinted.weights.end()}, scores, sizes};
}

TableSampler make_sampler(const Eigen::Ref<const NodeMatrix>& root, const Vector& deviation,
                          const Columns& columns, const Vector& seen, const Vector& scale_centres,
                          const LevelFields& levels, const std::optional<Pairs>& allowed,
                          const Pairs& frequent, const Pairs& rare, bool is_signed, bool dense,
                          Index n_partners, Node block_size, double n_samples, std::uint64_t seed,
                          Run& run) {
  const Index n_columns = root.rows();
  if (deviation.size() != n_columns || columns.size() < 2 || columns.minCoeff() < 0 ||
      columns.maxCoeff() >= n_columns || n_partners < 1) {
    throw std::invalid_argument("a sampler needs two columns that exist, and their deviations");
  }
  constexpr Index kMostBlocks = 64;  // the cut may make up to twice as many
  if (Index{block_size} * kMostBlocks < columns.size())
    throw std::invalid_argument("the blocks are too small");
  return without_gil(run, [&] {
    sampler::Standardised data(root, deviation, {columns.begin(), columns.end()});
    const double nearest_cost = data.nearest_cost();
    Problem rules;
    rules.is_signed = is_signed;
    rules.seed = seed;
    if (allowed) rules.allowed = Numbering(data.columns(), n_columns).edges(*allowed);
    sampler::Layout layout = lay_out(data, rules, {n_partners, block_size, n_samples});
    data.reorder(layout.order);

    Numbering numbering(data.columns(), n_columns);
    if (allowed) rules.allowed = numbering.edges(*allowed);
    std::vector<sampler::Pair>& more = layout.pairs.emplace_back();
    for (const Edge edge : numbering.edges(frequent)) more.push_back({edge.i, edge.j});
    for (const Edge edge : numbering.edges(rare))
      more.push_back({edge.i, edge.j, sampler::kLongestPeriod});
    sampler::Model model{data.correlations(dense), to_levels(levels, numbering),
                         numbering.of_nodes(seen), numbering.of_nodes(scale_centres), is_signed};
    auto core = std::make_unique<sampler::Sampler>(std::move(model), std::move(layout.blocks),
                                                   std::move(layout.pairs));
    return TableSampler{std::move(numbering), std::move(rules), nearest_cost, std::move(core)};
  });
}

void add_chain(TableSampler& self, const Pairs& pairs, const Vector& weights, const Vector& scales,
               double alpha, const SixNumbers& prior, std::uint64_t seed, Run& run) {
  without_gil(run, [&] {
    const auto [base, trust, closure, negative, mean, variance] = prior;
    self.core->add_chain({self.numbering.graph(pairs, weights, self.rules.is_signed),
                          self.numbering.of_nodes(scales),
                          alpha,
                          {base, trust, closure, negative, mean, variance}},
                         seed);
    return 0;
  });
}

sampler::SingleRows advance_chains(TableSampler& self, int n_sweeps, double first_samples,
                                   double last_samples, const std::array<double, 8>& hyperprior,
                                   bool extends, int n_draws, int first_chain, Run& run) {
  return without_gil(run, [&] {
    return self.core->advance(
        {n_sweeps, first_samples, last_samples, extends, n_draws, first_chain},
        std::apply([](auto... field) { return sampler::Hyperprior{field...}; }, hyperprior));
  });
}

void weigh_table_pairs(TableSampler& self, const sampler::Samples::Values& values,
                       const Vector& location, const Vector& deviation, const Vector& row_factors,
                       double table_factor, Run& run) {
  const Index n_columns = self.numbering.n_columns();
  if (values.cols() != n_columns || location.size() != n_columns || deviation.size() != n_columns ||
      row_factors.size() != values.rows()) {
    throw std::invalid_argument("the arrays do not fit the table");
  }
  without_gil(run, [&] {
    const sampler::Samples samples{values, location, deviation, row_factors};
    self.core->weigh_pairs(scores_of(samples, self.numbering.columns()), table_factor);
    return 0;
  });
}

void renew_pairs(TableSampler& self, std::uint64_t seed, Run& run) {
  without_gil(run, [&] {
    self.rules.seed = seed;
    self.core->renew(self.rules);
    return 0;
  });
}

// The pairs from that probability on, with their probabilities and weights. The probability during
// burn-in has the share `burn_in_share` in the result. A dropped pair has no other probability.
auto recorded_pairs(const TableSampler& self, float least, double burn_in_share) {
  const sampler::Record& record = self.core->record();
  const std::span dropped(self.core->dropped().data(), least > 0 ? 0 : self.core->dropped().size());
  const Index count = (record.probability.array() >= least).count() + std::ssize(dropped);
  Pairs ends(count, 2);
  Vector probabilities(count);
  Vector weights(count);
  std::int64_t* end = ends.data();
  double* probability = probabilities.data();
  double* weight = weights.data();
  const Node* columns = self.numbering.columns().data();
  const auto append = [&](const sampler::Pair& pair, double own_probability, double own_weight) {
    *end++ = columns[pair.i];
    *end++ = columns[pair.j];
    *probability++ = (1 - burn_in_share) * own_probability + burn_in_share * pair.burn_in;
    *weight++ = own_weight;
  };
  for (Index k = 0; k < record.probability.size(); ++k) {
    if (record.probability[k] >= least)
      append(self.core->pairs()[k], record.probability[k], record.weight[k]);
  }
  for (const sampler::Pair& pair : dropped) append(pair, 0, 0);
  return std::tuple(std::move(ends), std::move(probabilities), std::move(weights));
}

// A histogram of the absolute correlations of the working set, with equal bins from 0 to 1.
Vector correlation_counts(const TableSampler& self) {
  constexpr Index kBins = 200;
  Vector counts = Vector::Zero(kBins);
  const sampler::WorkingSet& pairs = self.core->pairs();
  for (Index k = 0; k < pairs.size(); ++k) {
    const double size = std::abs(pairs[k].correlation);
    ++counts[size < 1 ? static_cast<Index>(size * kBins) : kBins - 1];
  }
  return counts;
}

// Marks the spanning forest of the highest priority among the pairs.
Flags spanning_pairs(Node n_nodes, const Eigen::Ref<const Pairs>& pairs, const Vector& priority,
                     Run& run) {
  return without_gil(run, [&] {
    if (priority.size() != pairs.rows() ||
        (pairs.size() > 0 && (pairs.minCoeff() < 0 || pairs.maxCoeff() >= n_nodes))) {
      throw std::invalid_argument("each pair needs two nodes that exist, and a priority");
    }
    Graph graph{n_nodes, {}, Vector::Ones(pairs.rows())};
    graph.edges.reserve(pairs.rows());
    for (Index e = 0; e < pairs.rows(); ++e) {
      graph.edges.push_back(
          edge_between(static_cast<Node>(pairs(e, 0)), static_cast<Node>(pairs(e, 1))));
    }
    const std::vector<bool> marks = spanning_forest(graph, priority);
    Flags flags(graph.size());
    std::ranges::copy(marks, flags.data());
    return flags;
  });
}

template <auto Field>
auto recorded(const TableSampler& self) {
  return self.core->record().*Field;
}

}  // namespace

void bind_sampler(py::module_& module) {
  using py::arg;
  using sampler::Record;
  py::class_<TableSampler>(module, "Sampler")
      .def(py::init(&make_sampler), arg("root"), py::kw_only(), arg("deviation"), arg("columns"),
           arg("seen"), arg("scale_centres"), arg("levels"), arg("allowed"), arg("frequent"),
           arg("rare"), arg("signed"), arg("dense"), arg("n_partners"), arg("block_size"),
           arg("n_samples"), arg("seed"), arg("run"))
      .def("add_chain", &add_chain, arg("pairs"), arg("weights"), arg("scales"), arg("alpha"),
           arg("prior"), py::kw_only(), arg("seed"), arg("run"))
      .def("advance", &advance_chains, arg("n_sweeps"), py::kw_only(), arg("first_samples"),
           arg("last_samples"), arg("hyperprior"), arg("extends"), arg("n_draws"),
           arg("first_chain"), arg("run"))
      .def("end_burn_in", [](TableSampler& self) { self.core->end_burn_in(); })
      .def("weigh_pairs", &weigh_table_pairs, arg("values"), py::kw_only(), arg("location"),
           arg("deviation"), arg("row_factors"), arg("table_factor"), arg("run"))
      .def("renew", &renew_pairs, py::kw_only(), arg("seed"), arg("run"))
      .def("pairs", &recorded_pairs, arg("least"), arg("burn_in_share"))
      .def("correlation_counts", &correlation_counts)
      .def_readonly("nearest_cost", &TableSampler::nearest_cost)
      .def_property_readonly(
          "columns",
          [](const TableSampler& self) -> Columns {
            const std::vector<Node>& columns = self.numbering.columns();
            return Eigen::VectorXi::Map(columns.data(), std::ssize(columns)).cast<std::int64_t>();
          })
      .def_property_readonly(
          "n_blocks", [](const TableSampler& self) { return self.core->pairs().blocks().size(); })
      .def_property_readonly("diagonal", &recorded<&Record::diagonal>)
      .def_property_readonly("scales", &recorded<&Record::scale>)
      .def_property_readonly("alpha", &recorded<&Record::alpha>)
      .def_property_readonly("trust", &recorded<&Record::trust>)
      .def_property_readonly("error", &recorded<&Record::error>)
      .def_property_readonly("new_share", &recorded<&Record::new_share>);
  module.def("spanning_pairs", &spanning_pairs, arg("n_nodes"), arg("pairs"), arg("priority"),
             py::kw_only(), arg("run"));
}

}  // namespace fiedler::bindings
