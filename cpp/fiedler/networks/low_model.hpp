#pragma once

#include "fiedler/networks/laplacian_solver.hpp"

namespace fiedler {

// A search that has stalled needs to take another path. The score of each edge is therefore
// multiplied by a random factor between 1 and exp(spread).
struct ScoreNoise {
  Random random;
  double spread;
};

// A model of how the low spectrum of a graph responds when edges are added or removed.
//
// Let (Λ, V) be the lowest eigenpairs, and ρₑ the part of a pair's effective resistance that lies
// outside them. In the span of V, adding edge e changes M = Λ by uuᵀ/(1/wₑ + ρₑ), where u = Vᵀbₑ,
// and removing it changes M by −uuᵀ/(1/wₑ − ρₑ). Edges are chosen to keep tr M⁻⁴ low, which is a
// smooth approximation to λ₂⁻⁴. The resistances come from a random sketch (Spielman and Srivastava,
// 2011).
class LowModel {
 public:
  // Both numbers are multiples of 4, and there are at most 64 probes.
  LowModel(Index n_modes, Index n_probes) : n_modes_(n_modes), n_probes_(n_probes) {}

  // Fits the model to the edges with present[e] = 1, starting from the previous eigenpairs.
  void fit(const Multigraph& graph, const Vector& present, LaplacianSolver& solver,
           const Random& random);

  const Spectrum& spectrum() const { return spectrum_; }

  // These change `count` free entries of `present`, which must have the edges of the last fit, in
  // the same order. A removal never disconnects the graph.
  void add_edges(const EdgeChoice& choice, Vector& present, Index count,
                 const ScoreNoise& noise) const;
  void remove_edges(const EdgeChoice& choice, Vector& present, Index count,
                    const ScoreNoise& noise) const;

 private:
  struct Move;

  Move move_of(const Multigraph& graph, Index edge, Index row_of_probes,
               const ScoreNoise& noise) const;
  void make_moves(const Multigraph& graph, std::vector<Move> moves, Index count,
                  Vector& present) const;

  Index n_modes_;
  Index n_probes_;
  Spectrum spectrum_;
  Vector inverses_;        // λ₂/λₖ, since the model takes λ₂ as the unit of weight
  NodeMatrix probes_;      // a random current on each present edge
  NodeMatrix potentials_;  // the potentials that these currents cause
  NodeMatrix remainders_;  // the potentials without their part in the span of V
};

}  // namespace fiedler
