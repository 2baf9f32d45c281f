#include "fiedler/solvers/newton/log_det_hessian.hpp"

#include <algorithm>
#include <array>

#include "fiedler/linalg/pack.hpp"
#include "fiedler/runtime/parallel.hpp"
#include "fiedler/runtime/vectorised.hpp"

namespace fiedler {
namespace {

constexpr Index kStrip = 32;          // columns of Σ, which then stay in the cache
constexpr Index kParallelFrom = 192;  // nodes; below, waking the threads costs more

template <class Real>
FIEDLER_VECTORISED Real dot(const Real* first, const Real* second, Index count) {
  constexpr Index kLanes = Pack<Real>::kLanes;
  std::array<Pack<Real>, 4> sums;
  for (Index k = 0; k < count; k += 4 * kLanes) {
    for (Index p = 0; p < 4; ++p) {
      sums[p].lanes += Pack<Real>::load(first + k + p * kLanes).lanes *
                       Pack<Real>::load(second + k + p * kLanes).lanes;
    }
  }
  sums[0].lanes += sums[1].lanes + sums[2].lanes + sums[3].lanes;
  return sums[0].sum();
}

template <class Block>
Block padded(const Matrix& covariance) {
  const Index n = covariance.rows();
  Block copy(n, round_up(n, kStrip));
  const auto fill = [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      copy.row(i).head(n) = covariance.col(i).template cast<typename Block::Scalar>();
      copy.row(i).tail(copy.cols() - n).setZero();
    }
  };
  parallel_ranges(n, kStrip, fill, n >= kParallelFrom);
  return copy;
}

// bᵀ(ΣU)b on every edge, for a symmetric ΣU. columns(begin, end) gives those columns of U as rows.
template <class Block, class Columns>
Vector edge_forms(const Block& covariance, const Graph& graph, const Columns& columns) {
  Vector on_nodes(graph.n_nodes);
  Vector on_edges(graph.size());
  const auto strip = [&](Index begin, Index end) {
    const Block u = columns(begin, end);
    const auto entry = [&](Index i, Index j) {
      return dot(u.row(i - begin).data(), covariance.row(j).data(), covariance.cols());
    };
    for (Index i = begin; i < end; ++i) on_nodes[i] = entry(i, i);
    Index e = std::ranges::lower_bound(graph.edges, begin, {}, &Edge::i) - graph.edges.begin();
    for (; e < graph.size() && graph.edges[e].i < end; ++e) {
      on_edges[e] = entry(graph.edges[e].i, graph.edges[e].j);
    }
  };
  parallel_ranges(graph.n_nodes, kStrip, strip, graph.n_nodes >= kParallelFrom);
  for (Index e = 0; e < graph.size(); ++e) {
    const auto [i, j, sign] = graph.edges[e];
    on_edges[e] = on_nodes[i] + on_nodes[j] - 2 * sign * on_edges[e];
  }
  return on_edges;
}

}  // namespace

LogDetHessian::LogDetHessian(const Point& point, const Incidence& incidence,
                             const Vector& resistances)
    : graph_(&point.graph), incidence_(&incidence) {
  // The products lose (Σ_ii / r_e)² in relative accuracy, and square the range of Σ.
  const Vector variances = point.covariance.diagonal();
  bool single = variances.maxCoeff() < 1e8 && variances.minCoeff() > 1e-8;
  for (Index e = 0; e < graph_->size(); ++e) {
    single = single && variances[graph_->edges[e].i] < 100 * resistances[e];
  }
  if (single) {
    covariance_ = padded<SingleMatrix>(point.covariance);
  } else {
    covariance_ = padded<NodeMatrix>(point.covariance);
  }
}

Vector LogDetHessian::times(const Vector& direction) const {
  const Index n = graph_->n_nodes;
  const auto product = [&]<class Block>(const Block& covariance) {
    const LaplacianOperator<typename Block::Scalar> change(*incidence_, direction, Signs::kKept);
    return edge_forms(covariance, *graph_, [&](Index begin, Index /*end*/) {
      Block strip(n, kStrip);
      change.apply_rows(covariance.middleCols(begin, kStrip), strip, 0, n);
      Block columns(kStrip, covariance.cols());
      columns.rightCols(columns.cols() - n).setZero();
      for (Index first = 0; first < n; first += kStrip) {
        const Index count = std::min(kStrip, n - first);
        columns.middleCols(first, count) = strip.middleRows(first, count).transpose();
      }
      return columns;
    });
  };
  return std::visit(product, covariance_);
}

Vector LogDetHessian::alpha_column() const {
  const auto product = [&]<class Block>(const Block& covariance) {
    return edge_forms(covariance, *graph_, [&](Index begin, Index end) {
      return Block(covariance.middleRows(begin, end - begin));
    });
  };
  return std::visit(product, covariance_);
}

}  // namespace fiedler
