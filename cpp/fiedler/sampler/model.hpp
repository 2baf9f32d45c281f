#pragma once

#include <vector>

#include "fiedler/graph/graph.hpp"

// The rows are Gaussian with the precision D Θ D, where
//
//   Θ = Σ w bbᵀ + diag(α),   b = eᵢ − s·eⱼ,
//
// and the diagonal matrix D holds a scale for each node. The αᵢ are scattered about a common α.
// A pair is either absent, or has a sign s and a weight w.
//
// The sampler uses the pseudo-likelihood (Besag 1975, The Statistician 24:179), which is the
// product of each node's likelihood given its neighbours and needs no matrix inverse. The product
// counts each edge at both of its ends, so it is raised to the power ½.
namespace fiedler::sampler {

using SingleRows = Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

// The correlation matrix S = FFᵀ + diag(noise), which has a unit diagonal.
struct Correlations {
  SingleRows factor;  // F, padded with zeros to a whole number of vectors
  Vector noise;
  NodeMatrix dense;  // S itself where reading it is faster than a product of rows, or else empty

  Node n_nodes() const { return static_cast<Node>(noise.size()); }
  bool is_dense() const { return dense.size() > 0; }
  double between(Node i, Node j) const {
    return is_dense() ? dense(i, j)
                      : factor.row(i).cast<double>().dot(factor.row(j).cast<double>());
  }
};

// The fixed part of the prior. Each parameter of `Prior` is sampled, with a conjugate prior that
// counts as `n_edges` edges with the values given here.
struct Hyperprior {
  double n_edges;
  double weight_mean;  // of log w
  double weight_deviation;
  double closure;
  double scale_deviation;        // of log dᵢ about its centre; it is not sampled
  double least_edges;            // the prior expects at least this many edges by chance
  double clear_correlation = 1;  // a pair with a larger absolute correlation is clearly correlated,
  double clear_boost = 1;        // and its prior odds are multiplied by this
};

// Knowledge from elsewhere puts each pair on a level, and pairs of one level share their prior
// odds.
struct Levels {
  std::vector<Edge> pairs;  // sorted; all other pairs are on level 0
  std::vector<std::uint8_t> of_pairs;
  Vector scores;  // of each level
  Vector sizes;   // the number of pairs on each level, including those that are never visited
};

struct Model {
  Correlations correlations;
  Levels levels;
  Vector seen;           // the share of each node's samples that were observed
  Vector scale_centres;  // of log dᵢ
  bool is_signed = false;
  Hyperprior hyperprior{};

  Node n_nodes() const { return correlations.n_nodes(); }
};

// The sampled parameters of the prior. `prior.hpp` has its formula.
struct Prior {
  double base_log_odds = 0;
  double trust = 0;
  double closure = 0;
  double negative_chance = 0;
  double weight_mean = 0;  // log w is normal
  double weight_variance = 1;
};

// The state from which a chain starts. All nodes start with the same α.
struct Start {
  Graph graph;
  Vector scales;
  double alpha = 1;
  Prior prior;
};

}  // namespace fiedler::sampler
