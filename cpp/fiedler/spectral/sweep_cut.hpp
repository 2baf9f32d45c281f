#pragma once

#include <vector>

#include "fiedler/graph/laplacian.hpp"

namespace fiedler {

// A split of the nodes: S is the first `size` of `order`.
struct Cut {
  std::vector<Node> order;
  Node size = 0;
  double ratio = 0;  // the weight of δS over the nodes on the smaller side, eq. (15)
};

// The cut of least ratio among those that put a threshold on `values` and leave at least
// `least_side` nodes on each side, where 1 ≤ least_side ≤ N/2.
Cut sweep_cut(const SparseMatrix& laplacian, const Vector& values, Node least_side);

// An approximate Cheeger cut of two or more nodes, in time near linear in the edges. A connected
// graph keeps a third of its nodes on each side; any other splits between its components.
Cut cheeger_cut(const SparseMatrix& laplacian);

// The Laplacian of the graph in which node v becomes label[v] < n_labels, or goes if that is −1.
SparseMatrix quotient(const SparseMatrix& laplacian, const std::vector<Node>& label, Node n_labels);

}  // namespace fiedler
