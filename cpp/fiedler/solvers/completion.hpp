#pragma once

#include <set>
#include <vector>

#include "fiedler/objective/problem.hpp"

namespace fiedler {

// What a solver knows about the effective resistance r = bᵀ(L + αI)⁻¹b of the absent pairs.
class AbsentResistances {
 public:
  virtual ~AbsentResistances() = default;

  virtual double of(Edge edge) const = 0;
  // Accounts for a new edge. No resistance may rise.
  virtual void add(Edge edge, double weight) = 0;
};

// An absent pair, with the sign that it would have, and its cost c = bᵀSb.
struct Offer {
  Edge edge;
  double cost;
};

// Chooses the edges of a problem's Completion, in rounds between which the solver fits the weights.
//
// An absent pair with the weight w lowers J by about
//   log(1 + w(r + γz)) − cw − βw²/2,
// where z = bᵀZb is the derivative of λ₂. This is exact for γ = 0, and right to first order in γ.
// A pair is added if that fall, at its best weight, reaches the completion's price. Each addition
// lowers r and z for the other pairs. The pair with the lowest c − γz goes first, as in the greedy
// spanner (Althöfer et al., 1993). For a small γ that order hardly depends on the graph, so similar
// graphs get the same edges.
class Completer {
 public:
  explicit Completer(const Problem& problem);

  // A spent budget does not end the rounds early, so that a budget which does not bind changes
  // nothing.
  bool has_round() const { return rounds_left_ > 0; }
  const std::vector<Edge>& added() const { return added_; }

  // The new edges of one round, with starting weights. The rows y of `embedding` give
  // z = ‖y_i − y_j‖². Offers of pairs that the solver already has are skipped.
  std::vector<WeightedEdge> next_round(const std::vector<Offer>& offers,
                                       AbsentResistances& resistances, const NodeMatrix& embedding);

  // The most likely pairs for the places of a budget that are still free, each with its cheaper
  // sign and the weight zero.
  std::vector<WeightedEdge> fill_budget();

  // The sign with the higher ratio r/c, among those that the problem admits.
  Offer better_offer(Edge pair, const AbsentResistances& resistances) const;

 private:
  bool has_room() const;
  bool is_new(Edge edge) const;

  const Problem* problem_;
  std::set<Edge> taken_;     // the pairs that were added so far
  std::vector<Edge> added_;  // those of them that earned their price
  int rounds_left_ = 0;
  int fiedler_rounds_ = 0;
};

}  // namespace fiedler
