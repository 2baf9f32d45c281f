#include "fiedler/objective/moments.hpp"

#include <limits>

#include "fiedler/linalg/backend.hpp"
#include "fiedler/runtime/parallel.hpp"

namespace fiedler {

double Moments::cost(Edge edge) const {
  return (factor.row(edge.i) - factor.row(edge.j)).squaredNorm() + noise[edge.i] + noise[edge.j];
}

Vector Moments::costs(const std::vector<Edge>& edges) const {
  Vector result(edges.size());
  parallel_ranges(result.size(), 8192, [&](Index begin, Index end) {
    for (Index e = begin; e < end; ++e) result[e] = cost(edges[e]);
  });
  return result;
}

Matrix cost_matrix(const Moments& moments, const Allowed& allowed) {
  constexpr double kForbidden = std::numeric_limits<double>::infinity();
  const Node n = moments.n_nodes();
  if (allowed) {
    Matrix costs = Matrix::Constant(n, n, kForbidden);
    const Vector listed = moments.costs(*allowed);
    for (Index e = 0; e < listed.size(); ++e) {
      const auto [i, j] = (*allowed)[e];
      costs(i, j) = costs(j, i) = listed[e];
    }
    return costs;
  }

  // What all nodes share cancels in every cost; taking it out first saves the digits.
  const Matrix points = (moments.factor.rowwise() - moments.factor.colwise().mean()).transpose();
  const Vector lengths = points.colwise().squaredNorm().transpose() + moments.noise;
  Matrix costs(n, n);
  const auto fill = [&](Index begin, Index end) {
    multiply(points, Form::kTransposed, points.middleCols(begin, end - begin), Form::kPlain,
             costs.middleCols(begin, end - begin), -2);
    for (Node j = begin; j < end; ++j) {
      for (Node i = 0; i < n; ++i) {
        const double both = lengths[i] + lengths[j];
        costs(i, j) += both;
        if (costs(i, j) < 1e-5 * both) costs(i, j) = moments.cost(edge_between(i, j));
      }
      costs(j, j) = kForbidden;
    }
  };
  parallel_ranges(n, 64, fill, n >= 256);
  return costs;
}

}  // namespace fiedler
