#include "fiedler/networks/exact_cholesky.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>

#include <algorithm>
#include <numeric>
#include <utility>

#include "fiedler/linalg/pack.hpp"
#include "fiedler/runtime/vectorised.hpp"

namespace fiedler {
namespace {

// The work of an exact factor grows faster than the graph, so it is used only while it fits in a
// core's own cache.
constexpr Index kMostFactorEntries = 150'000;
// With more multiplications than this, the approximate factor is the faster.
constexpr Index kMostWorkPerEdge = 1000;
// A smaller share cannot affect a sum, and its products would be slow subnormal numbers.
constexpr double kNegligibleShare = 1e-100;

// Approximate minimum degree (Amestoy, Davis and Duff, 1996).
std::vector<Node> minimum_degree_order(const Multigraph& graph) {
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(graph.size() + graph.n_nodes);
  for (const Edge edge : graph.edges) entries.emplace_back(edge.i, edge.j, 1);
  for (Node v = 0; v < graph.n_nodes; ++v) entries.emplace_back(v, v, 1);
  Eigen::SparseMatrix<double> pattern(graph.n_nodes, graph.n_nodes);
  pattern.setFromTriplets(entries.begin(), entries.end());
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> permutation;
  Eigen::AMDOrdering<int>()(pattern, permutation);
  return {permutation.indices().begin(), permutation.indices().end()};
}

}  // namespace

std::optional<ExactCholesky> ExactCholesky::analyse(const Multigraph& graph) {
  if (graph.size() > kMostFactorEntries) return std::nullopt;
  ExactCholesky factor;
  factor.order_ = minimum_degree_order(graph);
  const std::vector<Node> place = positions_in(factor.order_);
  std::vector<std::vector<Node>> later(graph.n_nodes);
  for (const Edge edge : graph.edges) {
    const Edge placed = edge_between(place[edge.i], place[edge.j]);
    later[placed.i].push_back(placed.j);
  }

  // Eliminating a node joins its later neighbours, so the first of them inherits the others.
  std::vector<Node>& rows = factor.rows_;
  factor.starts_ = {0};
  Index work = 0;
  for (std::vector<Node>& column : later) {
    std::ranges::sort(column);
    column.erase(std::unique(column.begin(), column.end()), column.end());
    rows.insert(rows.end(), column.begin(), column.end());
    work += std::ssize(column) * std::ssize(column) / 2;
    if (std::ssize(rows) > kMostFactorEntries || work > kMostWorkPerEdge * graph.size()) {
      return std::nullopt;
    }
    factor.starts_.push_back(static_cast<Node>(rows.size()));
    if (column.empty()) continue;
    std::vector<Node>& heir = later[column.front()];
    heir.insert(heir.end(), column.begin() + 1, column.end());
  }

  std::vector<Node> next(graph.n_nodes + 1);
  for (const Node row : rows) ++next[row + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  factor.row_starts_ = next;
  factor.row_entries_.resize(rows.size());
  for (Node column = 0; column < graph.n_nodes; ++column) {
    for (Node k = factor.starts_[column]; k < factor.starts_[column + 1]; ++k) {
      factor.row_entries_[next[rows[k]]++] = {column, k};
    }
  }
  for (const Edge edge : graph.edges) {
    const Edge placed = edge_between(place[edge.i], place[edge.j]);
    const auto entry = std::lower_bound(rows.begin() + factor.starts_[placed.i],
                                        rows.begin() + factor.starts_[placed.i + 1], placed.j);
    factor.entry_of_edge_.push_back(static_cast<Node>(entry - rows.begin()));
  }
  return factor;
}

// Eliminating node k adds the weight dₖ·sᵢₖ·sⱼₖ between its neighbours i and j, where dₖ is its
// pivot and s are its shares. Each column gathers these terms from the columns before it.
void ExactCholesky::factorise(const Vector& weights) {
  const auto n_nodes = static_cast<Node>(order_.size());
  shares_.assign(rows_.size(), 0);
  pivots_.resize(n_nodes);
  for (Index e = 0; e < weights.size(); ++e) shares_[entry_of_edge_[e]] += weights[e];
  std::vector<double> gathered(n_nodes);
  vectorised([&] {
    for (Node column = 0; column < n_nodes; ++column) {
      const Index length = starts_[column + 1] - starts_[column];
      double* own = shares_.data() + starts_[column];
      for (Node slot = row_starts_[column]; slot < row_starts_[column + 1]; ++slot) {
        const auto [earlier, entry] = row_entries_[slot];
        const double weight = pivots_[earlier] * shares_[entry];
        if (weight == 0) continue;
        const Index count = starts_[earlier + 1] - entry - 1;
        const double* shares = shares_.data() + entry + 1;
        const Node* rows = rows_.data() + entry + 1;
        if (count == length) {
          // The two columns have the same rows, so the update needs no indices.
#pragma omp simd
          for (Index k = 0; k < count; ++k) own[k] += weight * shares[k];
        } else {
#pragma GCC unroll 4
          for (Index k = 0; k < count; ++k) gathered[rows[k]] += weight * shares[k];
        }
      }
      double pivot = 0;
      for (Index k = 0; k < length; ++k) {
        own[k] += std::exchange(gathered[rows_[starts_[column] + k]], 0.0);
        pivot += own[k];
      }
      for (Index k = 0; k < length; ++k) own[k] /= pivot;
      for (Index k = 0; k < length; ++k) own[k] = own[k] > kNegligibleShare ? own[k] : 0;
      pivots_[column] = pivot;
    }
  });
}

void ExactCholesky::solve_in_place(NodeMatrix& block) const {
  using Four = Pack<double>;
  const auto n_nodes = static_cast<Node>(order_.size());
  NodeMatrix work(n_nodes, Four::kLanes);
  for (Index first = 0; first < block.cols(); first += Four::kLanes) {
    vectorised([&] {
      const auto at = [data = work.data()](Index node) { return data + node * Four::kLanes; };
      for (Node c = 0; c < n_nodes; ++c) Four::load(&block(order_[c], first)).store(at(c));
      const Node* rows = rows_.data();
      const double* shares = shares_.data();
      for (Node c = 0; c < n_nodes; ++c) {
        const Four own = Four::load(at(c));
        for (Index k = starts_[c], end = starts_[c + 1]; k < end; ++k) {
          Four sum = Four::load(at(rows[k]));
          sum.lanes += shares[k] * own.lanes;
          sum.store(at(rows[k]));
        }
      }
      // The last pivot is zero, and that node's entry of the solution is set to zero.
      for (Node c = n_nodes - 1; c >= 0; --c) {
        Four own = Four::load(at(c));
        own.lanes *= pivots_[c] > 0 ? 1 / pivots_[c] : 0;
        for (Index k = starts_[c + 1] - 1; k >= starts_[c]; --k) {
          own.lanes += shares[k] * Four::load(at(rows[k])).lanes;
        }
        own.store(at(c));
        own.store(&block(order_[c], first));
      }
    });
  }
}

}  // namespace fiedler
