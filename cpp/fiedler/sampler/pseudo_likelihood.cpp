#include "fiedler/sampler/pseudo_likelihood.hpp"

#include "fiedler/runtime/vectorised.hpp"
#include "fiedler/sampler/kernels.hpp"

namespace fiedler::sampler {
namespace {

FIEDLER_VECTORISED double dot_rows(const NodeMatrix& a, Node i, const NodeMatrix& b, Node j) {
  return dot(&a(i, 0), &b(j, 0), a.cols());
}

FIEDLER_VECTORISED void add_row(double scale, const NodeMatrix& from, Node j, NodeMatrix& to,
                                Node i) {
  add_scaled(scale, &from(j, 0), &to(i, 0), to.cols());
}

double square(double x) { return x * x; }

// mean(yᵢz), where z = yᵢ − s·yⱼ.
double own_part(const Candidate& edge, Node i, Node j, const Vector& scales) {
  return scales[i] * (scales[i] - edge.sign * scales[j] * edge.covariance);
}

std::array<std::array<Node, 2>, 2> both_ways(const Candidate& edge) {
  return {{{edge.i, edge.j}, {edge.j, edge.i}}};
}

}  // namespace

// mean(eᵢyⱼ), given Θᵢⱼ.
double PseudoLikelihood::product(Node i, Node j, double entry, const State& state) const {
  const double scale = state.scales[j];
  return scale * (dot_rows(residuals_, i, model_.factor, j) + entry * scale * model_.noise[j]);
}

void PseudoLikelihood::add_to_residual(Node i, Node j, double amount) {
  add_row(amount, model_.factor, j, residuals_, i);
}

void PseudoLikelihood::measure(const State& state, const SparsePrecision& precision) {
  const auto noise = [&](Node j, double entry) {
    return square(entry * state.scales[j]) * model_.noise[j];
  };
  diagonal_ = precision.diagonal;
  squares_.resize(model_.n_nodes());
  products_.resize(model_.n_nodes());
  for (Node i = 0; i < model_.n_nodes(); ++i) {
    products_[i] = product(i, i, diagonal_[i], state);
    squares_[i] = dot_rows(residuals_, i, residuals_, i) + noise(i, diagonal_[i]);
    for (const Neighbour& other : precision.rows[i]) squares_[i] += noise(other.node, other.entry);
  }
}

void PseudoLikelihood::reset(const State& state, const SparsePrecision& precision) {
  residuals_ = precision.diagonal.cwiseProduct(state.scales).asDiagonal() * model_.factor;
  for (Node i = 0; i < model_.n_nodes(); ++i) {
    for (const Neighbour& other : precision.rows[i]) {
      add_to_residual(i, other.node, other.entry * state.scales[other.node]);
    }
  }
  measure(state, precision);
}

PseudoLikelihood::Profile PseudoLikelihood::profile(const Candidate& edge, double weight,
                                                    const State& state) const {
  const double c = cost(edge, state.scales);
  // eᵢ − Θᵢᵢz does not depend on the weight.
  const auto end = [&](Node i, Node j) {
    const double along = products_[i] - edge.sign * product(i, j, -edge.sign * weight, state);
    return End{diagonal_[i] - weight, squares_[i] + diagonal_[i] * (diagonal_[i] * c - 2 * along)};
  };
  return {edge.seen * model_.n_samples / 4, c, {end(edge.i, edge.j), end(edge.j, edge.i)}};
}

void PseudoLikelihood::change_weight(const Candidate& edge, double from, double to,
                                     const Profile& profile, const State& state) {
  const double change = to - from;
  const End* end = profile.ends.data();
  for (const auto [i, j] : both_ways(edge)) {
    // mean(eᵢz), from the definition of the excess.
    const double along =
        ((squares_[i] - end++->excess) / diagonal_[i] + diagonal_[i] * profile.cost) / 2;
    squares_[i] += change * (2 * along + change * profile.cost);
    products_[i] += change * own_part(edge, i, j, state.scales);
    diagonal_[i] += change;
    add_to_residual(i, i, change * state.scales[i]);
    add_to_residual(i, j, -edge.sign * change * state.scales[j]);
  }
}

ScaleProfile PseudoLikelihood::scale_profile(Node i, const State& state,
                                             const SparsePrecision& precision) const {
  double linear = product(i, i, diagonal_[i], state);
  double quadratic = diagonal_[i];
  for (const Neighbour& other : precision.rows[i]) {
    const double share = other.entry / diagonal_[other.node];
    linear += share * product(other.node, i, other.entry, state);
    quadratic += share * other.entry;
  }
  return {model_.n_samples / 2, linear, quadratic * square(state.scales[i])};
}

void PseudoLikelihood::change_scale(Node i, double change, const SparsePrecision& precision) {
  add_to_residual(i, i, change * diagonal_[i]);
  for (const Neighbour& other : precision.rows[i]) {
    add_to_residual(other.node, i, change * other.entry);
  }
}

double PseudoLikelihood::alpha_gain(double change, const State& state,
                                    const SparsePrecision& precision) {
  measure(state, precision);
  double gain = 0;
  for (Node i = 0; i < model_.n_nodes(); ++i) {
    const double moved =
        squares_[i] + change * (2 * products_[i] + change * square(state.scales[i]));
    gain += std::log1p(change / diagonal_[i]) + squares_[i] / diagonal_[i] -
            moved / (diagonal_[i] + change);
  }
  return model_.n_samples / 4 * gain;
}

}  // namespace fiedler::sampler
