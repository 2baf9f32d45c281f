#include "fiedler/scoring/refit.hpp"

#include <Eigen/Cholesky>

#include <algorithm>
#include <cmath>
#include <limits>

#include "fiedler/objective/validate.hpp"
#include "fiedler/runtime/parallel.hpp"

namespace fiedler {
namespace {

constexpr Node kSweepsUpTo = 1000;        // nodes; up to this size the sweeps take under a second
constexpr int kMostSweeps = 200;          // a guard; only very smooth data need so many
constexpr double kSweepTolerance = 1e-4;  // of a regression coefficient
constexpr double kRefitJitter = 1e-9;     // keeps the correlations of equal nodes invertible
constexpr double kUnfitted = std::numeric_limits<double>::quiet_NaN();

// The regression of each standardised node on its neighbours.
class NodeRegressions {
 public:
  NodeRegressions(const Moments& moments, const std::vector<Edge>& edges, Index most_neighbours)
      : factor_(moments.factor),
        incidence_(moments.n_nodes(), edges),
        most_neighbours_(most_neighbours),
        coefficients_(Vector::Constant(2 * std::ssize(edges), kUnfitted)),
        explained_(Vector::Constant(moments.n_nodes(), kUnfitted)) {
    for (Node i = 0; i < moments.n_nodes(); ++i) {
      if (moments.variance(i) > 0) factor_.row(i) /= std::sqrt(moments.variance(i));
    }
  }

  void fit_to_sample() {
    parallel_ranges(factor_.rows(), 256, [&](Index begin, Index end) {
      for (auto node = static_cast<Node>(begin); node < end; ++node) {
        if (!can_fit(node)) continue;
        const Matrix rows = factor_(neighbours(node), Eigen::all);
        regress(node, rows * rows.transpose(), rows * factor_.row(node).transpose());
      }
    });
  }

  void fit_jointly() {
    Matrix fitted = factor_ * factor_.transpose();
    fitted.diagonal().setOnes();
    for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
      checkpoint();
      const Vector before = coefficients_;
      for (Node node = 0; node < factor_.rows(); ++node) {
        if (can_fit(node)) update(node, fitted);
      }
      const bool moved = ((coefficients_ - before).array().abs() > kSweepTolerance).any();
      if (!moved) return;
    }
  }

  // ρ_ij² = b_ij·b_ji, where b_ij is the coefficient of node j in the regression of node i.
  Refit result() const {
    Vector products = Vector::Ones(coefficients_.size() / 2);
    Vector sums = Vector::Zero(products.size());
    for (Index slot = 0; slot < coefficients_.size(); ++slot) {
      products[incidence_.edge[slot]] *= coefficients_[slot];
      sums[incidence_.edge[slot]] += coefficients_[slot];
    }
    const auto partial = [](double product, double sum) {
      return std::isnan(product) ? product
                                 : std::copysign(std::sqrt(std::clamp(product, 0.0, 1.0)), sum);
    };
    return {products.binaryExpr(sums, partial), explained_};
  }

 private:
  Eigen::Map<const Eigen::VectorXi> neighbours(Node node) const {
    return {incidence_.neighbour.data() + incidence_.start[node], degree(node)};
  }
  Index degree(Node node) const { return incidence_.start[node + 1] - incidence_.start[node]; }
  bool can_fit(Node node) const { return degree(node) <= most_neighbours_; }

  Vector regress(Node node, Matrix among, const Vector& with_node) {
    among.diagonal().setConstant(1 + kRefitJitter);
    const Vector found = among.ldlt().solve(with_node);
    coefficients_.segment(incidence_.start[node], found.size()) = found;
    explained_[node] = std::clamp(found.dot(with_node), 0.0, 1.0);
    return found;
  }

  // The entries at the edges keep their sample values.
  void update(Node node, Matrix& fitted) {
    const auto around = neighbours(node);
    const Vector with_node = fitted(around, node);
    const Vector found = regress(node, fitted(around, around), with_node);
    Vector column = Vector::Zero(fitted.rows());
    for (Index k = 0; k < found.size(); ++k) column += found[k] * fitted.col(around[k]);
    column(around) = with_node;
    column[node] = 1;
    fitted.col(node) = column;
    fitted.row(node) = column;
  }

  NodeMatrix factor_;
  Incidence incidence_;
  Index most_neighbours_;
  Vector coefficients_;  // in the order of the incidence's slots
  Vector explained_;
};

}  // namespace

Refit refit_gaussian(const Moments& moments, const std::vector<Edge>& edges,
                     Index most_neighbours) {
  validate(moments);
  validate(Graph{moments.n_nodes(), edges, Vector::Zero(std::ssize(edges))});
  NodeRegressions regressions(moments, edges, most_neighbours);
  regressions.fit_to_sample();
  if (moments.n_nodes() <= kSweepsUpTo) regressions.fit_jointly();
  return regressions.result();
}

}  // namespace fiedler
