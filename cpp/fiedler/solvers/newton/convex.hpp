#pragma once

#include <limits>
#include <vector>

#include "fiedler/solvers/newton/certificate.hpp"
#include "fiedler/solvers/newton/step.hpp"

namespace fiedler {

enum class Scope { kAllPairs, kWorkingSet };

// Minimises the convex h by proximal Newton steps (Lee, Sun and Saunders, 2014) on a working set,
// as QUIC does for the graphical lasso (Hsieh et al., 2014). It can resume after its graph has been
// changed. Its point is always evaluated. The problem must outlive it.
class ConvexNewton {
 public:
  explicit ConvexNewton(const Problem& problem);

  const Point& point() const { return point_; }
  const PairCosts& all_costs() const { return all_costs_; }
  int iterations() const { return iterations_; }
  bool seems_settled() const { return slack_ <= tolerance(); }
  double tolerance() const { return problem_->tolerance * magnitude(); }  // on h as a whole

  // Stops when a step promises little. Proves nothing.
  void approach(Scope scope);
  // Stops when the duality gap is within the tolerance for the signs at hand, and flips gain less.
  // Where only the weights are asked for, an estimate may stand in for the gap.
  LowerBounds converge(Scope scope);

  void move_to(Graph graph);
  void prune_to(Graph graph);  // the same, for a part of the present graph
  void watch(std::vector<WeightedEdge> candidates);
  void admit(std::vector<WeightedEdge> edges);  // pairs beyond those that the problem allows

  double objective(double fiedler_value) const;

 private:
  static constexpr double kUnknown = std::numeric_limits<double>::infinity();

  struct Outcome {
    double decrease = 0;
    double promise = 0;  // of the whole step, by the model
    double length = 0;
  };

  // N + γλ₂, which at the minimum equals tr((L + αI)S) + βΣw². Accuracy is measured against it.
  double magnitude() const {
    return problem_->moments.n_nodes() + problem_->coefficients.gamma * point_.fiedler.lowest();
  }

  LowerBounds examine(Scope scope, Bounds bounds = Bounds::kWanted);
  bool flip_signs(double worthwhile);
  Outcome take_step(double forcing);
  double extend(const NewtonStep& step, const Incidence& incidence);
  bool evaluate(const Incidence& incidence, const Spectrum& previous);
  void set_working_set(Graph graph);
  void set_temperature(double temperature);
  void mend_model(double promise);
  void cool();
  bool widen_spectrum(double at_stake);

  const Problem* problem_;
  PairCosts all_costs_;
  Point point_;
  double temperature_ = 0;
  bool cooled_ = false;      // since the last move; warming again could cycle
  Index n_pairs_ = 8;        // eigenpairs to follow
  double precision_;         // what counts as a small change of h at this stage
  double slack_ = kUnknown;  // about how far h is above its least on the working set
  int iterations_ = 0;
};

}  // namespace fiedler
