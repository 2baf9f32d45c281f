#pragma once

#include <vector>

#include "fiedler/graph/graph.hpp"

namespace fiedler {

// The nodes order[begin .. end). Its two children, indices of parts, divide that range.
struct Part {
  Node begin = 0;
  Node end = 0;
  Node left = -1;
  Node right = -1;

  Node size() const { return end - begin; }
  bool is_leaf() const { return left < 0; }
};

// A graph split by Cheeger cuts, again and again, until no part has more than `leaf_size` nodes.
// Part 0 is the root, and the rest follow level by level. The depth is O(log N), and the tree is
// the same on any number of threads. Edges count by weight, so candidates do not count. A few
// stray components can make a leaf of any small size.
class CheegerTree {
 public:
  CheegerTree(const Graph& graph, Node leaf_size);

  const std::vector<Node>& order() const { return order_; }
  const std::vector<Part>& parts() const { return parts_; }

 private:
  std::vector<Node> order_;
  std::vector<Part> parts_;
};

}  // namespace fiedler
