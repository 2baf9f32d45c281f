#include "fiedler/solvers/descent/moving_spectrum.hpp"

#include <algorithm>

#include "fiedler/graph/laplacian.hpp"
#include "fiedler/runtime/run.hpp"
#include "fiedler/spectral/low_spectrum.hpp"

namespace fiedler {
namespace {

constexpr Index kUpdatesPerDecomposition = 16;  // in cost
constexpr Index kUpdatesBeforeDrift = 1024;     // each adds a rounding error
constexpr Index kBlock = 4;                     // λ₂, λ₃ and two that speed them up
constexpr double kResidual = 1e-8;              // its square, the error of λ₂, is rounding
constexpr int kMaxProducts = 5000;              // beyond, a whole decomposition takes over

}  // namespace

void MovingSpectrum::weakened(Edge edge, double amount) {
  if (std::ssize(changes_) > kUpdatesPerDecomposition) return;
  const auto earlier = std::ranges::find(changes_, edge, &WeightedEdge::edge);
  if (earlier == changes_.end()) {
    changes_.push_back({edge, amount});
  } else {
    earlier->weight += amount;
  }
}

const Spectrum& MovingSpectrum::of(const Graph& graph) {
  if (changes_.empty() && spectrum_.size() > 0) return spectrum_;
  if (!(whole_ ? update() : iterate(graph))) {
    checkpoint();
    spectrum_ = whole_spectrum(graph);
    updates_ = 0;
  }
  changes_.clear();
  return spectrum_;
}

bool MovingSpectrum::update() {
  updates_ += std::ssize(changes_);
  return spectrum_.size() > 0 && std::ssize(changes_) <= kUpdatesPerDecomposition &&
         updates_ <= kUpdatesBeforeDrift &&
         std::ranges::all_of(changes_, [this](const WeightedEdge& change) {
           return rank_one_.weaken(spectrum_, change.edge, change.weight);
         });
}

// A block method, since a gap of zero matters and Lanczos would not see it.
bool MovingSpectrum::iterate(const Graph& graph) {
  spectrum_ = track_low_spectrum(graph, Incidence(graph.n_nodes, graph.edges), spectrum_, kBlock,
                                 {kResidual * kResidual, window_, kMaxProducts});
  const Vector fiedler = spectrum_.vectors.col(0);
  const Vector image = sparse_laplacian(graph) * fiedler;
  return (image - spectrum_.values[0] * fiedler).norm() <= 10 * kResidual;
}

}  // namespace fiedler
