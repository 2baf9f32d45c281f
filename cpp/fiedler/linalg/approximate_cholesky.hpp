#pragma once

#include <vector>

#include "fiedler/graph/graph.hpp"
#include "fiedler/runtime/random.hpp"

namespace fiedler {

// A sparse M = RDRᵀ close to L + shift·I, for any weights and any shape of graph. Eliminating a
// node would join all its neighbours; a random tree with the same expectation takes the place of
// a large clique, so the graph gains few edges (Gao, Kyng and Spielman, 2023). Nodes of lowest
// degree go first, which makes the factor exact on trees and narrow bands. The shift must be
// positive. The edge that joins two neighbours has the product of their signs.
class ApproximateCholesky {
 public:
  template <class Real>
  using Block = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  ApproximateCholesky(const Graph& graph, Signs signs, double shift, const Random& random);

  double log_det() const;  // of M

  // Whether no clique was replaced by a tree, so that M = L + shift·I.
  bool is_exact() const { return is_exact_; }

  // block ← M⁻¹·block, for a width that is a multiple of 32 bytes.
  template <class Real>
  void solve_in_place(Block<Real>& block) const;

  // block ← R√D·block, which gives white noise the covariance M.
  void multiply_by_root(Block<float>& block) const;

  struct Entry {
    Node node;
    double share;  // −R at this node: its signed weight to the pivot, over the pivot
  };
  struct Column {
    Node node;
    double pivot;
    Index begin;
    Index end;
  };

 private:
  std::vector<Column> columns_;  // in the order of elimination
  std::vector<Entry> entries_;
  bool is_exact_ = true;
};

}  // namespace fiedler
