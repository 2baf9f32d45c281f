#include "fiedler/networks/low_model.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <queue>
#include <utility>

#include "fiedler/runtime/run.hpp"

namespace fiedler {
namespace {

constexpr double kSketchTolerance = 0.05;  // well below the sampling error of the probes
constexpr Index kProbesInSubspace = 4;     // these let the subspace find a new low eigenvector
constexpr Index kNoProbes = -1;

// uᵀCᵏu for k = 1 .. 5, where C = M⁻¹.
using PowerSums = std::array<double, 5>;

}  // namespace

// The addition or removal of one edge, which changes M by sign·uuᵀ/resistance.
struct LowModel::Move {
  Index edge;
  double sign;
  double resistance;
  double noise_factor;
  double gain = 0;

  // By the Sherman-Morrison formula C changes by c·zzᵀ, where z = Cu. This returns c.
  double coefficient(const PowerSums& sums) const {
    const double rest = resistance + sign * sums[0];
    return rest > 0 ? -sign / rest : std::numeric_limits<double>::infinity();
  }

  // tr C⁴ − tr (C + c·zzᵀ)⁴.
  void score(const PowerSums& sums) {
    const double c = coefficient(sums);
    const auto [low, m0, m1, m2, m3] = sums;
    const double a = c * m0;
    const double rise = 4 * c * (m3 + a * a * m1) + c * c * (4 * m0 * m2 + 2 * m1 * m1);
    gain = -noise_factor * (rise + a * a * a * a);
    if (!std::isfinite(gain)) gain = std::numeric_limits<double>::lowest();
  }

  bool operator<(const Move& other) const {
    return std::pair(gain, edge) < std::pair(other.gain, other.edge);
  }
};

void LowModel::fit(const Multigraph& graph, const Vector& present, LaplacianSolver& solver,
                   const Random& random) {
  solver.factorise(graph, present, random.stream(0));
  const Multigraph chosen = scaled(graph, present);
  probes_.resize(chosen.size(), n_probes_);
  NodeMatrix currents = NodeMatrix::Zero(graph.n_nodes, n_probes_);
  const Random signs = random.stream(1);
  for (Index e = 0; e < chosen.size(); ++e) {
    const std::uint64_t bits = signs.bits(e);
    const double size = std::sqrt(chosen.weights[e] / n_probes_);
    for (Index k = 0; k < n_probes_; ++k) probes_(e, k) = size * (2.0 * ((bits >> k) & 1) - 1);
    currents.row(chosen.edges[e].i) += probes_.row(e);
    currents.row(chosen.edges[e].j) -= probes_.row(e);
  }
  potentials_ = solver.solve(std::move(currents), kSketchTolerance);

  if (graph.n_nodes <= kWholeSpectrumUpTo) {
    spectrum_ = whole_spectrum(chosen);
  } else {
    if (spectrum_.size() == 0) spectrum_ = solver.lowest_modes(n_modes_, 2, random.stream(2));
    solver.refine(spectrum_, potentials_.leftCols(kProbesInSubspace));
  }
  // Rounding can make an eigenvalue that is far below the largest come out as zero.
  const double least = std::numeric_limits<double>::epsilon() * spectrum_.values.maxCoeff();
  spectrum_.values = spectrum_.values.cwiseMax(least);
  inverses_ = spectrum_.values[0] / spectrum_.values.array();
  remainders_ = potentials_ - combine(spectrum_.vectors, gram(spectrum_.vectors, potentials_));
}

LowModel::Move LowModel::move_of(const Multigraph& graph, Index edge, Index row_of_probes,
                                 const ScoreNoise& noise) const {
  const auto [i, j, sign] = graph.edges[edge];
  PowerSums sums{};
  for (Index k = 0; k < inverses_.size(); ++k) {
    double term = spectrum_.vectors(i, k) - spectrum_.vectors(j, k);
    term *= term;
    for (double& sum : sums) sum += term *= inverses_[k];
  }
  const double unit = spectrum_.values[0];
  const double own = unit / graph.weights[edge];
  const double outside = unit * (remainders_.row(i) - remainders_.row(j)).squaredNorm();
  Move move{edge, 1, own + outside, std::exp(noise.spread * noise.random.uniform(edge))};
  if (row_of_probes != kNoProbes) {
    // 1/w = uᵀCu + ρ + slack, where the slack is zero for a bridge. Subtracting the estimate of ρ
    // would lose a small slack in the noise, so the slack is estimated from the same probes.
    const auto drop = potentials_.row(i) - potentials_.row(j);
    const double slack =
        unit * (probes_.row(row_of_probes) / graph.weights[edge] - drop).squaredNorm();
    const double share = slack > 0 ? slack / (slack + outside) : 0;
    move.sign = -1;
    move.resistance = sums[0] + share * std::max(own - sums[0], 0.0);
  }
  move.score(sums);
  return move;
}

void LowModel::add_edges(const EdgeChoice& choice, Vector& present, Index count,
                         const ScoreNoise& noise) const {
  std::vector<Move> moves;
  for (Index e = choice.n_fixed; e < present.size(); ++e) {
    checkpoint_at(e);
    if (present[e] == 0) moves.push_back(move_of(choice.graph, e, kNoProbes, noise));
  }
  make_moves(choice.graph, std::move(moves), count, present);
}

void LowModel::remove_edges(const EdgeChoice& choice, Vector& present, Index count,
                            const ScoreNoise& noise) const {
  std::vector<Move> moves;
  Vector losses = Vector::Zero(choice.n_free());
  for (Index e = choice.n_fixed, row = e; e < present.size(); ++e) {
    checkpoint_at(e);
    if (present[e] == 0) continue;
    moves.push_back(move_of(choice.graph, e, row++, noise));
    losses[e - choice.n_fixed] = -moves.back().gain;
  }
  const std::vector<bool> tree = connecting_edges(choice, present, losses);
  std::erase_if(moves, [&](const Move& move) { return tree[move.edge]; });
  make_moves(choice.graph, std::move(moves), count, present);
}

// Lazy greedy selection (Minoux, 1978). A move seldom makes another one better, so only the move
// with the highest recorded gain is scored again, and it is made if it is still nearly the best.
void LowModel::make_moves(const Multigraph& graph, std::vector<Move> moves, Index count,
                          Vector& present) const {
  constexpr double kNearlyBest = 0.05;
  constexpr int kMostTries = 200;  // for one move, which keeps the time linear in `count`
  std::priority_queue<Move> queue({}, std::move(moves));
  Matrix inverse = inverses_.asDiagonal();
  Vector u, z, z2, z3;
  for (int tries = 1; count > 0 && !queue.empty(); ++tries) {
    Move move = queue.top();
    queue.pop();
    const Edge edge = graph.edges[move.edge];
    u = spectrum_.vectors.row(edge.i) - spectrum_.vectors.row(edge.j);
    z.noalias() = inverse * u;
    z2.noalias() = inverse * z;
    z3.noalias() = inverse * z2;
    const PowerSums sums{u.dot(z), z.dot(z), z.dot(z2), z2.dot(z2), z2.dot(z3)};
    move.score(sums);
    const double rival = queue.empty() ? move.gain : queue.top().gain;
    if (move.gain < rival - kNearlyBest * std::abs(rival) && tries < kMostTries) {
      queue.push(move);
      continue;
    }
    if (const double c = move.coefficient(sums); std::isfinite(c)) {
      inverse.noalias() += c * z * z.transpose();
    }
    present[move.edge] = move.sign > 0 ? 1 : 0;
    tries = 0;
    --count;
    checkpoint();
  }
}

}  // namespace fiedler
