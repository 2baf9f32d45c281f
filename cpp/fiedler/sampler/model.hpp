#pragma once

#include <cstdint>
#include <vector>

#include "fiedler/graph/graph.hpp"

// The rows are Gaussian with the precision D Θ D, where Θ = Σ w bbᵀ + diag(α), b = eᵢ − s·eⱼ, and
// the diagonal D holds a scale for each node. The αᵢ scatter about a common α. A pair is absent, or
// has one sign s and a weight w.
//
// The likelihood is that of each node given its neighbours, multiplied over the nodes (Besag 1975,
// The Statistician 24:179), which needs no inverse. It counts each edge at both ends, so it is
// taken to the power ½.
namespace fiedler::sampler {

using SingleRows = Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

// The correlations S, with a unit diagonal. Exactly one of the two forms is filled.
struct Correlations {
  NodeMatrix dense;   // S itself
  SingleRows factor;  // F, where S = FFᵀ + diag(noise); padded with zeros to whole vectors
  Vector noise;

  Node n_nodes() const { return static_cast<Node>(noise.size()); }
};

// The rows of `factor` are at most of length 1, and noise makes up the rest.
Correlations correlations_of(const Eigen::Ref<const NodeMatrix>& factor, bool dense);

// A pair that the chain visits.
struct Pair {
  Node i;
  Node j;
  std::uint8_t level;  // pairs of one level have the same prior odds
  bool rare;           // so improbable that a visit in every few sweeps is enough
  float power;         // of its likelihood ratio, at most 1
  double correlation;
};

// The fixed part of the prior. The rest is in Prior, and is sampled: each of its parameters starts
// from the value here, as if `n_edges` edges had shown it.
struct Hyperprior {
  double n_edges;
  double weight_mean;  // of log w
  double weight_deviation;
  double closure;
  double scale_deviation;  // of log dᵢ about its centre, with Student's tails; not learned
  bool is_signed;
  double least_edges;  // the fewest edges that the prior expects by chance
};

struct Model {
  const Correlations* correlations;
  std::vector<Pair> pairs;  // sorted; all others are absent
  Vector level_scores;      // the evidence from elsewhere for the pairs of each level
  Vector level_sizes;       // in pairs, with those that are not visited
  Vector seen;              // each node's samples, as a multiple of the stage's
  Vector scale_centres;     // of log dᵢ
  Hyperprior hyperprior;

  Node n_nodes() const { return correlations->n_nodes(); }
};

// A pair is an edge by chance, with the log odds base_log_odds + trust · (its level's score), or
// because one of its common neighbours closes the triangle, which each of its tries does with
// the chance `closure`. Like the likelihood, this prior is given by its conditionals.
struct Prior {
  double base_log_odds = 0;
  double trust = 0;
  double closure = 0;
  double negative_chance = 0;
  double weight_mean = 0;  // log w is normal
  double weight_variance = 1;
};

struct State {
  Graph graph;
  Vector scales;
  Vector alphas;     // of each node,
  double alpha = 1;  // and their centre
  Prior prior;
};

}  // namespace fiedler::sampler
