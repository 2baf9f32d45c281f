#include <doctest/doctest.h>

#include <cmath>
#include <type_traits>

#include "fiedler/linalg/inverse.hpp"
#include "fiedler/runtime/run.hpp"
#include "fiedler/sampler/draws.hpp"
#include "fiedler/sampler/exact_likelihood.hpp"
#include "fiedler/sampler/pseudo_likelihood.hpp"
#include "fiedler/sampler/sampler.hpp"

namespace fiedler::sampler {
namespace {

constexpr Node kNodes = 6;
constexpr double kNoise = 0.1;

Model small_model() {
  Model model;
  model.factor = Random(1).block(kNodes, 11);
  for (Node i = 0; i < kNodes; ++i) {
    model.factor.row(i) *= std::sqrt(1 - kNoise) / model.factor.row(i).norm();
  }
  model.noise.setConstant(kNodes, kNoise);
  model.log_deviation.setZero(kNodes);
  model.n_samples = 20;
  for (Node j = 0; j < kNodes; ++j) {
    for (Node i = 0; i < j; ++i) {
      const int sign = (i + j) % 3 == 0 ? -1 : 1;
      model.candidates.push_back({i, j, sign, 0, model.factor.row(i).dot(model.factor.row(j)), 1});
    }
  }
  model.group_sizes = {static_cast<double>(model.candidates.size())};
  model.hyperprior = {{-1, 0.5}, {5, 1.5}, {-1, 3}, {1, 0.002}, 2};
  return model;
}

State empty_graph(const Model& model) {
  return {Vector::Zero(std::ssize(model.candidates)), Vector::Ones(kNodes), 0.7};
}

// From the definitions, with dense matrices.
double log_likelihood(const Model& model, const State& state, bool exact) {
  Matrix p = state.alpha * Matrix(state.scales.cwiseAbs2().asDiagonal());
  for (Index k = 0; k < state.weights.size(); ++k) {
    const Candidate& edge = model.candidates[k];
    Vector b = Vector::Zero(kNodes);
    b[edge.i] = state.scales[edge.i];
    b[edge.j] = -edge.sign * state.scales[edge.j];
    p += state.weights[k] * b.lazyProduct(b.transpose());
  }
  const Matrix projected = p.lazyProduct(model.factor);
  if (exact) {
    const double trace = projected.cwiseProduct(model.factor).sum() + kNoise * p.trace();
    return model.n_samples / 2 * (log_determinant(p).value_or(NAN) - trace);
  }
  double sum = 0;
  for (Node i = 0; i < kNodes; ++i) {
    const double square = projected.row(i).squaredNorm() + kNoise * p.row(i).squaredNorm();
    sum += std::log(p(i, i)) - square / p(i, i);
  }
  return model.n_samples / 4 * sum;
}

TEST_CASE_TEMPLATE("each move predicts its gain, after many updates without a refresh", Likelihood,
                   ExactLikelihood, PseudoLikelihood) {
  const Model model = small_model();
  State state = empty_graph(model);
  state.scales.setLinSpaced(0.8, 1.3);
  SparsePrecision precision;
  precision.assign(model, state);
  Likelihood likelihood(model);
  likelihood.reset(state, precision);
  double value = 0;
  const auto gain = [&] {
    const double before = value;
    value = log_likelihood(model, state, std::is_same_v<Likelihood, ExactLikelihood>);
    return doctest::Approx(value - before).epsilon(1e-9);
  };
  gain();

  Draws draws(Random(2));
  for (Index step = 0; step < 100; ++step) {
    const Index k = step % state.weights.size();
    const double from = state.weights[k];
    const double to = from > 0 && draws.uniform() < 0.4 ? 0 : std::exp(draws.normal());
    const auto profile = likelihood.profile(model.candidates[k], from, state);
    likelihood.change_weight(model.candidates[k], from, to, profile, state);
    state.weights[k] = to;
    CHECK(profile(to) - profile(from) == gain());
    const double slope = (profile(to + 1e-6) - profile(to - 1e-6)) / 2e-6;
    CHECK(profile.derivatives(to).slope == doctest::Approx(slope));
  }
  precision.assign(model, state);
  for (Node i = 0; i < kNodes; ++i) {
    const auto [count, linear, quadratic] = likelihood.scale_profile(i, state, precision);
    const double share = draws.uniform() - 0.5;
    likelihood.change_scale(i, share * state.scales[i], precision);
    state.scales[i] *= 1 + share;
    CHECK(count * (std::log1p(share) - share * (linear + quadratic * share / 2)) == gain());
  }
  const double predicted = likelihood.alpha_gain(0.3, state, precision);
  state.alpha += 0.3;
  CHECK(predicted == gain());
}

TEST_CASE("the threads do not change what the chains find") {
  const Model model = small_model();
  for (const bool exact : {true, false}) {
    const auto probability = [&](int n_threads) {
      const RunScope scope(n_threads);
      return sample(model, empty_graph(model), {exact, 0, 128, 3}).probability;
    };
    CHECK(probability(1) == probability(3));
  }
}

}  // namespace
}  // namespace fiedler::sampler
