#pragma once

#include <vector>

#include "fiedler/solvers/descent/rank_one.hpp"

namespace fiedler {

// The eigenpairs of a graph whose edges are being weakened, worked out only when asked for.
class MovingSpectrum {
 public:
  // With `whole`, all N − 1 pairs. Otherwise λ₂ and its vector, and λ₃ if it is within `window`.
  MovingSpectrum(bool whole, double window) : whole_(whole), window_(window) {}

  // Whether updating all pairs, at N³ a step, beats iterating on a few.
  static bool whole_is_cheaper(double n_nodes, double n_edges) {
    return n_nodes * n_nodes * n_nodes <= 1e4 * n_edges;
  }

  void weakened(Edge edge, double amount);
  const Spectrum& of(const Graph& graph);  // which has had every change told to `weakened`

 private:
  bool update();
  bool iterate(const Graph& graph);

  bool whole_;
  double window_;
  Spectrum spectrum_;
  std::vector<WeightedEdge> changes_;  // since spectrum_ was right; cut short if too many to apply
  Index updates_ = 0;                  // since the last decomposition
  RankOneUpdate rank_one_;
};

}  // namespace fiedler
