#pragma once

#include <span>
#include <vector>

#include "fiedler/sampler/model.hpp"

namespace fiedler::sampler {

// A factor F of the correlations of some columns of a table. It is a view of a factor of their
// covariance, which must outlive it, since a copy would be as large as the table.
//
// Its nodes and its coordinates are sorted by keys that depend on the correlations alone. The order
// of the table's columns then has no effect on the random draws, and the order of its rows has no
// effect on sums in single precision.
class Standardised {
 public:
  // `root` has a row and `deviation` has an entry for each column of the table.
  Standardised(const Eigen::Ref<const NodeMatrix>& root, const Vector& deviation,
               std::vector<Node> columns);

  Node n_nodes() const { return static_cast<Node>(columns_.size()); }
  Index width() const { return root_.cols(); }
  const std::vector<Node>& columns() const { return columns_; }  // the column of each node

  // Renumbers the nodes, so that node k is the former node order[k].
  void reorder(const std::vector<Node>& order);

  NodeMatrix rows(Index begin, Index end) const;
  Correlations correlations(bool dense) const;

  // The median, over some nodes, of the mean squared difference from the most similar other node.
  double nearest_cost() const;

 private:
  Vector squared_correlations() const;

  const Eigen::Ref<const NodeMatrix>& root_;
  const Vector& deviation_;
  std::vector<Node> columns_;
  std::vector<Node> coordinates_;
};

}  // namespace fiedler::sampler
