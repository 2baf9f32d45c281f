#pragma once

#include <optional>

#include "fiedler/objective/problem.hpp"
#include "fiedler/objective/soft_fiedler.hpp"
#include "fiedler/solvers/local_model.hpp"
#include "fiedler/solvers/sketch/covariance_sketch.hpp"

namespace fiedler {

// Minimises h on a working set by Newton steps on the local model, with resistances from fresh
// probe vectors at each step. The problem must outlive it.
//
// Step t trusts its own gradient by 2/(t + 2), and for the rest keeps the model's gradient from
// the step before. That averages the noise as the mean of the iterates would (Polyak and Juditsky,
// 1992), but an edge that belongs at zero also remembers why, and stays exactly there.
class StochasticNewton {
 public:
  StochasticNewton(const Problem& problem, Graph graph, double alpha);

  const Graph& graph() const { return graph_; }
  const Vector& costs() const { return costs_; }
  double alpha() const { return alpha_; }
  const SoftFiedler& fiedler() const { return fiedler_; }
  const Vector& fiedler_slopes() const { return fiedler_slopes_; }
  int iterations() const { return iterations_; }
  int age() const { return age_; }
  bool is_smooth() const { return solver_.has_factor(); }
  bool solves_succeeded() const { return solves_succeeded_; }

  // Starts the averaging anew, on another working set.
  void move_to(Graph graph);

  // Each as a change of h a node, by the diagonal of the Hessian.
  struct Progress {
    double moved;
    double entered;    // the part of that on new edges
    double remaining;  // what the mean gradient of these steps still promises
  };
  Progress take_steps(int count);

  // The working set without its hopeless candidates, and with each node's most promising new ones.
  Graph renewed(Index per_node, int n_draws);

  // Fills `means`, whose rows are a multiple of kProbes, with conditional means of fresh probes.
  // They are scaled so that a squared distance between two columns is a mean square.
  void draw_conditional_means(Eigen::Ref<Eigen::MatrixXf> means);

  double estimate_log_det();

 private:
  Precision precision_now() const { return {graph_, incidence_, alpha_, problem_->is_signed}; }
  Vector costs_of(const std::vector<Edge>& edges) const;
  void take_step();
  double next_gain(const Vector& gradient, double alpha_gradient);
  void draw_sketch(const Precision& precision);
  void follow_spectrum();
  Random next_random() { return Random(problem_->seed).stream(draws_++); }

  const Problem* problem_;
  double trace_;
  double least_alpha_;
  Graph graph_;
  double alpha_;
  Vector costs_;
  Incidence incidence_;
  SweepOrder order_;
  BlockCg solver_;
  CovarianceSketch sketch_;
  SoftFiedler fiedler_;
  Vector fiedler_slopes_;  // γ·bᵀZb, and the same term's curvature
  Vector fiedler_curvatures_;
  Vector mean_resistances_;
  Vector summed_gradient_;
  double summed_alpha_gradient_ = 0;
  LocalModel::Step last_;
  double last_promise_ = 0;
  double max_gain_ = 1;
  int age_ = 0;  // steps on this working set
  int iterations_ = 0;
  std::uint64_t draws_ = 0;
  bool solves_succeeded_ = true;
};

}  // namespace fiedler
