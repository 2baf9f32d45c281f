#pragma once

#include <optional>
#include <vector>

#include "fiedler/networks/choice.hpp"

namespace fiedler {

// The factor L = RDRᵀ of a Laplacian whose weights change while its edges stay the same. The order
// of elimination and the pattern of R are computed once, so a new set of weights costs only the
// arithmetic. Each pivot is computed as a sum of weights, without subtraction, and so keeps its
// digits however much the weights differ (Grassmann, Taksar and Heyman, 1985).
class ExactCholesky {
 public:
  // Returns nothing if the factor would have too many entries.
  static std::optional<ExactCholesky> analyse(const Multigraph& graph);

  // There is a weight for each edge of that graph, and the positive ones must connect it.
  void factorise(const Vector& weights);

  // Replaces B with a solution of LX = B. The width of B is a multiple of 4.
  void solve_in_place(NodeMatrix& block) const;

 private:
  // An entry of R in some row, and the column that holds it.
  struct RowEntry {
    Node column;
    Node entry;
  };

  // Nodes are numbered here by their place in the order of elimination.
  std::vector<Node> order_;
  std::vector<Node> starts_;  // column c has the entries starts_[c] .. starts_[c + 1]
  std::vector<Node> rows_;    // these rise within a column
  std::vector<Node> row_starts_;
  std::vector<RowEntry> row_entries_;
  std::vector<Node> entry_of_edge_;
  std::vector<double> shares_;  // the entries of −R, which sum to 1 in each column
  std::vector<double> pivots_;
};

}  // namespace fiedler
