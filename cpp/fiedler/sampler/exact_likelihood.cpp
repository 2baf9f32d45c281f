#include "fiedler/sampler/exact_likelihood.hpp"

#include <algorithm>
#include <limits>
#include <optional>
#include <stdexcept>

#include "fiedler/linalg/backend.hpp"
#include "fiedler/linalg/inverse.hpp"
#include "fiedler/runtime/vectorised.hpp"
#include "fiedler/sampler/kernels.hpp"

namespace fiedler::sampler {
namespace {

constexpr Index kDelay = 24;  // enough for a matrix product to run near its peak

Matrix dense(const SparsePrecision& precision, double shift) {
  Matrix matrix = (precision.diagonal.array() + shift).matrix().asDiagonal();
  for (Index i = 0; i < matrix.cols(); ++i) {
    for (const Neighbour& other : precision.rows[i]) matrix(other.node, i) = other.entry;
  }
  return matrix;
}

// bᵀ · columns · rows · b
FIEDLER_VECTORISED double waiting_part(const double* first, const double* second, double sign,
                                       const double* divisors, Index count) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (Index k = 0; k < count; ++k) {
    const double difference = first[k] - sign * second[k];
    sum += difference * difference * divisors[k];
  }
  return sum;
}

// Column `count` ← Θ⁻¹b
FIEDLER_VECTORISED void solve_for(const Candidate& edge, const Matrix& inverse, const Matrix& rows,
                                  Index count, Matrix& columns) {
  const Index n = inverse.rows();
  double* solution = &columns(0, count);
  for (Index i = 0; i < n; ++i) solution[i] = inverse(i, edge.i) - edge.sign * inverse(i, edge.j);
  for (Index k = 0; k < count; ++k) {
    add_scaled(edge.sign * rows(k, edge.j) - rows(k, edge.i), &columns(0, k), solution, n);
  }
}

}  // namespace

ExactLikelihood::ExactLikelihood(const Model& model)
    : model_(model),
      columns_(model.n_nodes(), kDelay),
      rows_(kDelay, model.n_nodes()),
      divisors_(kDelay) {}

void ExactLikelihood::reset(const State& /*state*/, const SparsePrecision& precision) {
  inverse_ = dense(precision, 0);
  const std::optional<double> log_det = invert_in_place(inverse_);
  if (!log_det) throw std::runtime_error("the sampler's precision matrix became singular");
  log_det_ = *log_det;
  n_waiting_ = 0;
}

ExactLikelihood::Profile ExactLikelihood::profile(const Candidate& edge, double weight,
                                                  const State& state) const {
  const double resistance =
      inverse_(edge.i, edge.i) + inverse_(edge.j, edge.j) -
      2 * edge.sign * inverse_(edge.j, edge.i) -
      waiting_part(&rows_(0, edge.i), &rows_(0, edge.j), edge.sign, divisors_.data(), n_waiting_);
  // 1 − w·r is positive, but under a huge weight it can be lost to rounding.
  return {edge.seen * model_.n_samples / 2, resistance / std::max(1 - weight * resistance, 1e-12),
          cost(edge, state.scales)};
}

// Sherman and Morrison: with u = Θ⁻¹b and a change d,  Θ⁻¹ ← Θ⁻¹ − uuᵀ / (1/d + bᵀu).
void ExactLikelihood::change_weight(const Candidate& edge, double from, double to,
                                    const Profile& profile, const State& /*state*/) {
  const double growth = (1 + to * profile.resistance) / (1 + from * profile.resistance);
  log_det_ += std::log(growth);
  solve_for(edge, inverse_, rows_, n_waiting_, columns_);
  divisors_[n_waiting_] = growth / (to - from);
  rows_.row(n_waiting_) = columns_.col(n_waiting_) * ((to - from) / growth);
  if (++n_waiting_ < kDelay) return;
  multiply(columns_, Form::kPlain, rows_, Form::kPlain, inverse_, -1, 1);
  n_waiting_ = 0;
}

ScaleProfile ExactLikelihood::scale_profile(Node i, const State& state,
                                            const SparsePrecision& precision) const {
  const double scale = state.scales[i];
  const double own = precision.diagonal[i] * scale * scale;
  double shared = 0;
  for (const Neighbour& other : precision.rows[i]) {
    shared += other.entry * other.covariance * state.scales[other.node];
  }
  return {model_.n_samples, own + scale * shared, own};
}

double ExactLikelihood::alpha_gain(double change, const State& state,
                                   const SparsePrecision& precision) const {
  const std::optional<double> log_det = log_determinant(dense(precision, change));
  if (!log_det) return -std::numeric_limits<double>::infinity();
  return model_.n_samples / 2 * (*log_det - log_det_ - change * state.scales.squaredNorm());
}

}  // namespace fiedler::sampler
