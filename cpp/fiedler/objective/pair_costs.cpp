#include "fiedler/objective/pair_costs.hpp"

#include <algorithm>
#include <limits>

#include "fiedler/linalg/backend.hpp"
#include "fiedler/runtime/parallel.hpp"

namespace fiedler {
namespace {

constexpr double kForbidden = std::numeric_limits<double>::infinity();
// A cost below this share of its terms has lost five digits, and is worked out from differences.
constexpr double kCancelled = 1e-5;

}  // namespace

PairCosts::PairCosts(const Problem& problem, const Allowed& allowed) {
  const Moments& moments = problem.moments;
  const Node n = moments.n_nodes();
  positive_.setConstant(n, n, kForbidden);
  if (problem.is_signed) negative_ = positive_;
  if (allowed) {
    for (const Edge pair : *allowed) {
      checkpoint();
      allow(pair, moments);
    }
  } else {
    fill(moments);
  }
  for (Index e = 0; problem.prior && e < problem.prior->size(); ++e) {
    const Edge edge = problem.prior->edges[e];
    set(edge, (*this)(edge)-problem.coefficients.beta * problem.prior->weights[e]);
  }
}

void PairCosts::allow(Edge pair, const Moments& moments) {
  set(pair, moments.cost(pair));
  if (negative_.size() > 0) set(flipped(pair), moments.cost(flipped(pair)));
}

Vector PairCosts::operator()(const std::vector<Edge>& edges) const {
  Vector costs(edges.size());
  std::ranges::transform(edges, costs.begin(), [this](Edge edge) { return (*this)(edge); });
  return costs;
}

void PairCosts::set(Edge edge, double cost) {
  Matrix& costs = edge.sign > 0 ? positive_ : negative_;
  costs(edge.i, edge.j) = costs(edge.j, edge.i) = cost;
}

// One product serves both signs, whose costs add up to 2(S_ii + S_jj).
void PairCosts::fill(const Moments& moments) {
  const Node n = moments.n_nodes();
  // What all nodes share cancels in every positive cost; taking it out first saves the digits.
  const Matrix points = (moments.factor.rowwise() - moments.factor.colwise().mean()).transpose();
  const Vector lengths = points.colwise().squaredNorm().transpose() + moments.noise;
  const Vector variances = moments.factor.rowwise().squaredNorm() + moments.noise;
  const auto fill_columns = [&](Index begin, Index end) {
    multiply(points, Form::kTransposed, points.middleCols(begin, end - begin), Form::kPlain,
             positive_.middleCols(begin, end - begin), -2);
    for (Node j = begin; j < end; ++j) {
      const auto accurate = [&](Node i, Sign sign, double rough, double terms) {
        if (i == j) return kForbidden;
        return rough < kCancelled * terms ? moments.cost(edge_between(i, j, sign)) : rough;
      };
      for (Node i = 0; i < n; ++i) {
        const double both = lengths[i] + lengths[j];
        positive_(i, j) = accurate(i, 1, positive_(i, j) + both, both);
      }
      for (Node i = 0; i < negative_.rows(); ++i) {
        const double both = variances[i] + variances[j];
        negative_(i, j) = accurate(i, -1, 2 * both - positive_(i, j), both);
      }
    }
  };
  parallel_ranges(n, 64, fill_columns, n >= 256);
}

}  // namespace fiedler
