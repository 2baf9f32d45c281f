#pragma once

#include <vector>

#include "fiedler/types.hpp"

// The rows are Gaussian with the precision D Θ D, where Θ = Σ w bbᵀ + αI, b = eᵢ − s·eⱼ, and the
// diagonal D holds a scale for each node. A pair is absent, or has one sign s and a weight w.
namespace fiedler::sampler {

// The top of the hierarchy. Variances are inverse gamma.
//   log w ~ N(weight mean, weight variance)      log dᵢ ~ N(log deviationᵢ, scale variance)
// The nodes have unit variance, so a small scale variance says that their own units suit the graph.
struct Hyperprior {
  struct Normal {
    double mean;
    double deviation;
  };
  struct InverseGamma {
    double shape;
    double scale;
  };

  Normal weight_mean;
  InverseGamma weight_variance;
  Normal log_alpha;
  InverseGamma scale_variance;
  // A group's shares of (absent, +, −) are Dirichlet, and expect up to this many edges a node.
  double edges_per_node;
};

// A pair with one of its signs.
struct Candidate {
  Node i;
  Node j;
  int sign;
  int group;          // pairs of a group share their prior chance of each sign
  double covariance;  // Sᵢⱼ
  double seen;        // the samples that speak for the pair, as a multiple of Model::n_samples
};

struct Model {
  NodeMatrix factor;  // S = factor · factorᵀ + diag(noise), with a unit diagonal
  Vector noise;
  Vector log_deviation;
  double n_samples = 0;               // effective
  int n_signs = 1;                    // if 2, candidates 2k and 2k + 1 are one pair
  std::vector<Candidate> candidates;  // other pairs are absent
  std::vector<double> group_sizes;    // in pairs, with those that are not candidates
  Hyperprior hyperprior{};

  Node n_nodes() const { return static_cast<Node>(factor.rows()); }
};

struct State {
  Vector weights;  // of each candidate; 0 if absent
  Vector scales;
  double alpha = 1;
};

// An entry of Θ off its diagonal, with that of S.
struct Neighbour {
  Node node;
  double entry;
  double covariance;
};

// Θ by rows.
struct SparsePrecision {
  void assign(const Model& model, const State& state) {
    diagonal.setConstant(model.n_nodes(), state.alpha);
    rows.resize(model.n_nodes());
    for (auto& row : rows) row.clear();
    for (Index k = 0; k < state.weights.size(); ++k) {
      const double weight = state.weights[k];
      if (weight == 0) continue;
      const Candidate& edge = model.candidates[k];
      diagonal[edge.i] += weight;
      diagonal[edge.j] += weight;
      rows[edge.i].push_back({edge.j, -edge.sign * weight, edge.covariance});
      rows[edge.j].push_back({edge.i, -edge.sign * weight, edge.covariance});
    }
  }

  Vector diagonal;
  std::vector<std::vector<Neighbour>> rows;
};

// bᵀDSDb, the mean square of the difference across a pair.
inline double cost(const Candidate& edge, const Vector& scales) {
  const double first = scales[edge.i];
  const double second = scales[edge.j];
  return first * first + second * second - 2 * edge.sign * first * second * edge.covariance;
}

// The first derivative of a log-likelihood in one weight, and minus the second.
struct Derivatives {
  double slope;
  double curvature;
};

// Multiplying one scale by 1 + δ adds  count · (log(1 + δ) − linear·δ − quadratic·δ²/2).
struct ScaleProfile {
  double count;
  double linear;
  double quadratic;
};

}  // namespace fiedler::sampler
