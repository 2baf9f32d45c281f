#pragma once

#include <memory>
#include <vector>

#include "fiedler/graph/graph.hpp"

namespace fiedler {

// L(w) + shift·I as an operator on blocks of vectors, where w may be negative. A block has one
// row for each node, and its width is a multiple of 32 bytes. The operator sums differences,
//   out_i = shift·in_i + Σ_j w_ij (in_i − s_ij·in_j),
// which avoids cancellation on smooth vectors. The incidence must outlive the operator.
template <class Real>
class LaplacianOperator {
 public:
  using Block = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  LaplacianOperator(const Incidence& incidence, const Vector& weights, Signs signs,
                    double shift = 0);

  Node n_nodes() const { return static_cast<Node>(stop_.size()); }

  // Computes only the rows from `begin` to `end` of `out`, on this thread.
  void apply_rows(const Eigen::Ref<const Block>& in, Eigen::Ref<Block> out, Index begin,
                  Index end) const;
  void apply(const Block& in, Block& out) const;

  struct Link {
    Node neighbour;
    float sign;
    Real weight;
  };

 private:
  const std::vector<Index>* start_;
  std::vector<Index> stop_;        // the end of each row, without its zero weights
  std::unique_ptr<Link[]> links_;  // not a vector, which would be zeroed on one thread
  Real shift_;
};

}  // namespace fiedler
