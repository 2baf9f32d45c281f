#pragma once

#include <optional>
#include <vector>

#include "fiedler/graph/graph.hpp"

namespace fiedler {

// The second moments S = FFᵀ + diag(noise), never formed. F is N × K: with plain samples,
// Xᵀ/√K. The noise is variance that no two nodes share, such as the doubt in a filled gap.
struct Moments {
  NodeMatrix factor;
  Vector noise;

  Node n_nodes() const { return static_cast<Node>(factor.rows()); }
  double variance(Node i) const { return factor.row(i).squaredNorm() + noise[i]; }
  double trace() const { return factor.squaredNorm() + noise.sum(); }

  // c_e = bᵀSb, from differences, so that it is exact for nearly equal or opposite nodes.
  double cost(Edge edge) const;
  Vector costs(const std::vector<Edge>& edges) const;
};

// The pairs that may be edges: all of them, or a sorted list. Its signs are +1, and mean nothing.
using Allowed = std::optional<std::vector<Edge>>;

}  // namespace fiedler
