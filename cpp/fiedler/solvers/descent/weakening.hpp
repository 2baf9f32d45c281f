#pragma once

#include <cmath>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "fiedler/objective/problem.hpp"
#include "fiedler/solvers/descent/edge_search.hpp"
#include "fiedler/solvers/descent/resistances.hpp"

namespace fiedler {

// −log η of eq. (10), per unit of weight taken.
inline double determinant_penalty(double resistance, double step) {
  if (step * resistance >= 1) return std::numeric_limits<double>::infinity();
  return -std::log1p(-step * resistance) / step;
}

// The part of an edge's score that needs eigenpairs, which is where the printed method and `fit`
// differ. It is a persistent penalty, which holds for many steps, plus a transient one, which is
// asked for only when it could change the choice. Both are per unit of weight taken.
class SpectralPenalty {
 public:
  virtual ~SpectralPenalty() = default;

  virtual double persistent(Edge edge) const = 0;
  virtual double ceiling() const { return 0; }  // 0 ≤ transient ≤ ceiling
  virtual double transient(const Graph& /*graph*/, Edge /*edge*/, double /*resistance*/) {
    return 0;
  }

  // Hears of each step after it is made. Returns whether the persistent penalties changed.
  virtual bool follow(const Graph& graph, Edge edge, double amount) = 0;
  // Makes them current, before the first step and before the descent may stop.
  virtual void settle(const Graph& /*graph*/) {}
};

struct WeakeningRules {
  Coefficients coefficients;  // γ is the penalty's business
  Index n_levels = 100;       // an edge goes from its first weight to zero in this many equal steps
  std::optional<Node> leaf_size;  // of the Cheeger tree; without it, the flat scan
  bool keep_connected = false;
  bool fit_alpha = false;
  double share_of_progress = 1;
};

// The greedy procedure of section 3.2.4: while a step lowers the objective, take the best one.
// A score here is eq. (14) divided by the step, so that edges may have steps of their own.
class Weakening {
 public:
  // Of the problem it takes the net costs, tr S and whether there are signs.
  Weakening(const Problem& problem, Graph start, const WeakeningRules& rules,
            SpectralPenalty& penalty);

  void run();

  // After `run`, these describe the edges that are left.
  const Graph& graph() const { return graph_; }
  const Point& point() const { return resistances_.point(); }

  // Given the graph's Fiedler pair, and the μ and tr S that the objective is to count.
  Solution solution(Eigenpair fiedler, double mu, double trace) const;

 private:
  struct EdgeState {
    double cost;  // −Z of eq. (8)
    double step;  // ε
    Index level;  // the weight is level · step
    bool is_last_link = false;
  };

  // These take a slot of the search.
  double own_score(Index slot) const;
  double score(Index slot) const;
  void weaken(Index slot);
  bool is_bridge(Index slot);

  Floors floors() const { return {own_, steps_, resistances_.values()}; }
  Index best_slot();
  void rescore();
  void refresh(double alpha_tolerance);

  const Problem& problem_;
  WeakeningRules rules_;
  SpectralPenalty& penalty_;
  Graph graph_;
  std::vector<EdgeState> states_;  // of each edge
  std::vector<Index> in_slot_;     // the edge in each slot
  Vector own_;                     // own_score of each slot
  Vector steps_;                   // of each slot, for the scan
  Resistances resistances_;
  EdgeSearch search_;
  std::vector<Index> rivals_;
  std::vector<std::pair<double, Index>> finalists_;
  Index n_steps_ = 0;
  Index n_fresh_steps_ = 0;  // since the last refresh
};

// Throws std::invalid_argument, ending in `remedy`, if a descent of this size would take hours.
// `spectral_flops` is what the penalty spends on a step.
void check_affordable(double n_nodes, double n_edges, double n_levels, double spectral_flops,
                      const std::string& remedy);

}  // namespace fiedler
