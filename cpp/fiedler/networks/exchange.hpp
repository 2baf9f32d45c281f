#pragma once

#include <functional>

#include "fiedler/networks/low_model.hpp"

namespace fiedler {

// A choice, and the x of zeros and ones that says which of its edges are present.
struct Design {
  EdgeChoice choice;
  Vector present;

  Index n_chosen() const { return static_cast<Index>(present.sum()) - choice.n_fixed; }
};

// Replaces the absent edges of a design with promising ones, of which `count` will be added.
using Proposer =
    std::function<void(Design& design, const Spectrum& spectrum, Index count, const Random&)>;

struct ExchangeEffort {
  Index n_modes;   // the eigenpairs of the LowModel
  Index n_probes;  // the size of its sketch
  int patience;    // the search ends when this many rounds in a row have gained little
};

// Improves a connected design. If it has fewer edges than its budget, the rest are first added
// greedily. Each round then exchanges some edges for others. The search also ends when λ₂ is close
// to `bound`. `propose` may be empty. The best design is left in `design`, and its low spectrum is
// returned.
Spectrum exchange_edges(Design& design, LaplacianSolver& solver, const Proposer& propose,
                        double bound, const ExchangeEffort& effort, const Random& random);

}  // namespace fiedler
