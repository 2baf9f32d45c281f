#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "fiedler/graph/graph.hpp"

namespace fiedler {

// An order in which to update the edges one by one that threads can share without locks. The
// nodes form a power of two of blocks, and in round r block a meets block a XOR r, so the tiles of
// a round have no node in common.
struct SweepOrder {
  explicit SweepOrder(const Graph& graph);

  Node n_nodes;
  Index n_blocks = 1;
  std::vector<Index> tile_start;             // tile r·n_blocks + a, within the two lists below
  std::vector<Index> index;                  // in the graph
  std::vector<std::pair<Node, Node>> edges;  // the model is the same for either sign
};

// A cheap approximation M of the Hessian (b_eᵀΣb_f)² of −log det. It has the true diagonal r_e²,
// and couples the edges that share a node, which is where the Hessian is stiff:
//   sᵀMs = Σ_e (2 a_ei a_ej + extra_e) s_e² + Σ_i (δα/Θ_ii + Σ_{e ∋ i} a_ei s_e)²,
// with r_e = a_ei + a_ej split as 1/Θ_ii is to 1/Θ_jj. It is exact when Σ is diagonal.
class LocalModel {
 public:
  // `diagonal` is that of Θ = L + αI, and `extra` is further curvature. The order must outlive it.
  LocalModel(const SweepOrder& order, const Vector& diagonal, const Vector& resistances,
             const Vector& extra);

  struct AlphaTerm {
    double gradient;
    double curvature;
    double room;  // how far α may fall
  };
  struct Step {
    Vector weights;
    double alpha = 0;
    Vector gradient;  // of the model, after the step
    double alpha_gradient = 0;
  };

  // About argmin gᵀs + ½ sᵀMs over s ≥ −room, by coordinate descent: always a descent direction.
  // α moves too if it has a term.
  Step step(const Vector& gradient, const Vector& room, int sweeps,
            std::optional<AlphaTerm> alpha = std::nullopt) const;

 private:
  // Steps are scaled so that M has a unit diagonal. Then single precision has range enough.
  struct Coupling {
    float first;  // a_ei
    float second;
  };
  struct Unknown {
    float gradient;
    float floor;
    float step;
  };

  void sweep(Index tile, Unknown* unknowns, float* load) const;
  float gradient_at_zero(Index k, const Unknown& unknown, const float* load) const;

  const SweepOrder* order_;
  Vector variances_;  // 1/Θ_ii
  Vector scales_;     // √M_ee; these two in the order of the sweep
  std::unique_ptr<Coupling[]> couplings_;
};

}  // namespace fiedler
