#include "fiedler/linalg/sparse_inverse.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "fiedler/linalg/inverse.hpp"
#include "fiedler/linalg/pack.hpp"
#include "fiedler/runtime/run.hpp"
#include "fiedler/runtime/vectorised.hpp"

namespace fiedler {
namespace {

// A node is left to the dense part, which is then faster, if it has more neighbours than this or is
// adjacent to a larger share of the remaining nodes.
constexpr Node kMostNeighbours = 64;
constexpr Index kDenseFromOneIn = 4;

constexpr Node kEliminated = std::numeric_limits<Node>::max();  // in place of a degree

using Word = std::uint64_t;
constexpr Node kBits = 64;

// The elimination order. Each pivot has a list of the later nodes that are adjacent to it.
struct Elimination {
  std::vector<Node> place;  // of each node
  std::vector<Index> start;
  std::vector<Node> later;  // by their places, in ascending order

  Index size() const { return std::ssize(start) - 1; }
  std::span<const Node> met_by(Index pivot) const {
    return std::span(later).subspan(start[pivot], start[pivot + 1] - start[pivot]);
  }
};

// Adds the bits of `more` to `set`, and returns how many it then has.
FIEDLER_INLINE Node unite(Word* set, const Word* more, Index n_words) {
  Node count = 0;
  for (Index k = 0; k < n_words; ++k) count += std::popcount(set[k] |= more[k]);
  return count;
}

// The first node of the least degree.
FIEDLER_INLINE Node least_of(const std::vector<Node>& degrees) {
  Node least = kEliminated;
  for (const Node degree : degrees) least = degree < least ? degree : least;
  return static_cast<Node>(std::ranges::find(degrees, least) - degrees.begin());
}

// A set of nodes for each node, as bits.
class NodeSets {
 public:
  explicit NodeSets(Node n_nodes)
      : n_words_((n_nodes + kBits - 1) / kBits), words_(n_nodes * n_words_) {}

  void toggle(Node set, Node member) {
    words_[set * n_words_ + member / kBits] ^= Word{1} << (member % kBits);
  }
  // Returns the new size.
  Node add_all(Node set, Node other) {
    return vectorised(
        [&] { return unite(&words_[set * n_words_], &words_[other * n_words_], n_words_); });
  }
  template <class Visit>
  void for_each(Node set, const Visit& visit) const {
    for (Index k = 0; k < n_words_; ++k) {
      for (Word word = words_[set * n_words_ + k]; word != 0; word &= word - 1)
        visit(static_cast<Node>(k * kBits + std::countr_zero(word)));
    }
  }

 private:
  Index n_words_;
  std::vector<Word> words_;
};

Elimination by_least_degree(const Graph& graph) {
  NodeSets neighbours(graph.n_nodes);  // with each node among its own
  std::vector<Node> degrees(graph.n_nodes);
  for (Node i = 0; i < graph.n_nodes; ++i) neighbours.toggle(i, i);
  for (Index e = 0; e < graph.size(); ++e) {
    const auto [i, j, sign] = graph.edges[e];
    if (graph.weights[e] == 0) continue;
    neighbours.toggle(i, j);
    neighbours.toggle(j, i);
    ++degrees[i];
    ++degrees[j];
  }

  std::vector<Node> order;
  for (Index n_left = graph.n_nodes; n_left > 0; --n_left) {
    const Node pivot = vectorised([&] { return least_of(degrees); });
    if (degrees[pivot] > kMostNeighbours || kDenseFromOneIn * degrees[pivot] >= n_left) break;
    order.push_back(pivot);
    degrees[pivot] = kEliminated;
    neighbours.toggle(pivot, pivot);
    neighbours.for_each(pivot, [&](Node other) {
      neighbours.toggle(other, pivot);
      degrees[other] = neighbours.add_all(other, pivot) - 1;
    });
  }

  const Index n_pivots = std::ssize(order);
  for (Node i = 0; i < graph.n_nodes; ++i) {
    if (degrees[i] != kEliminated) order.push_back(i);
  }

  Elimination found{positions_in(order), {0}, {}};
  NodeSets by_place(graph.n_nodes);  // reading the bits in order sorts the nodes
  for (Node pivot = 0; pivot < n_pivots; ++pivot) {
    neighbours.for_each(order[pivot], [&](Node i) { by_place.toggle(pivot, found.place[i]); });
    by_place.for_each(pivot, [&](Node place) { found.later.push_back(place); });
    found.start.push_back(std::ssize(found.later));
  }
  return found;
}

// Eliminates the pivots from L + shift·I, and leaves the multipliers in their columns. at(row,
// column) is an entry of the lower triangle, by places, and starts as zero. Returns the sum of the
// pivots' logarithms.
template <class Entries>
double eliminate(const Graph& graph, double shift, const Elimination& elimination,
                 const Entries& at) {
  for (Node i = 0; i < graph.n_nodes; ++i) at(i, i) = shift;
  for (Index e = 0; e < graph.size(); ++e) {
    if (graph.weights[e] == 0) continue;
    const auto [i, j, sign] = graph.edges[e];
    const auto [first, second] = std::minmax(elimination.place[i], elimination.place[j]);
    at(second, first) = -sign * graph.weights[e];
    at(first, first) += graph.weights[e];
    at(second, second) += graph.weights[e];
  }
  double log_det = 0;
  std::array<double, kMostNeighbours> column{};
  for (Node pivot = 0; pivot < elimination.size(); ++pivot) {
    const std::span<const Node> met = elimination.met_by(pivot);
    const double diagonal = at(pivot, pivot);
    log_det += std::log(diagonal);
    for (Index k = 0; k < std::ssize(met); ++k) column[k] = at(met[k], pivot);
    for (Index k = 0; k < std::ssize(met); ++k) {
      const double multiplier = at(met[k], pivot) = column[k] / diagonal;
      for (Index l = k; l < std::ssize(met); ++l) at(met[l], met[k]) -= multiplier * column[l];
    }
  }
  return log_det;
}

// out = Σ_k factors[k]·columns[k], of the given length.
FIEDLER_INLINE void combine_columns(const double* const* columns, const double* factors,
                                    Index count, Index length, double* out) {
  constexpr Index kLanes = Pack<double>::kLanes;
  constexpr Index kPacks = 4;
  constexpr Index kRows = kPacks * kLanes;
  if (length < kRows) {
    std::fill_n(out, length, 0);
    for (Index k = 0; k < count; ++k) {
      for (Index row = 0; row < length; ++row) out[row] += factors[k] * columns[k][row];
    }
    return;
  }
  for (Index begin = 0; begin < length; begin += kRows) {
    const Index row = std::min(begin, length - kRows);  // the last range overlaps the previous one
    std::array<Pack<double>, kPacks> sums;
    for (Index k = 0; k < count; ++k) {
      for (Index p = 0; p < kPacks; ++p)
        sums[p].lanes += factors[k] * Pack<double>::load(columns[k] + row + p * kLanes).lanes;
    }
    for (Index p = 0; p < kPacks; ++p) sums[p].store(out + row + p * kLanes);
  }
}

// Extends the inverse of all that lies after the pivot by the pivot's column and row.
void substitute(Matrix& a, Index pivot, std::span<const Node> met) {
  const Index length = a.rows() - pivot - 1;
  std::array<double, kMostNeighbours> factors{};
  std::array<const double*, kMostNeighbours> columns{};
  for (Index k = 0; k < std::ssize(met); ++k) {
    factors[k] = -a(met[k], pivot);
    columns[k] = &a(pivot + 1, met[k]);
  }
  vectorised([&] {
    combine_columns(columns.data(), factors.data(), std::ssize(met), length, &a(pivot, pivot) + 1);
  });
  a(pivot, pivot) = 1 / a(pivot, pivot);
  for (Index k = 0; k < std::ssize(met); ++k) a(pivot, pivot) += factors[k] * a(met[k], pivot);
  a.row(pivot).tail(length) = a.col(pivot).tail(length).transpose();
}

// a(i, j) ← a(place[i], place[j]), cycle by cycle, so that no second matrix is needed.
void permute(Matrix& a, const std::vector<Node>& place) {
  const Index n = a.rows();
  std::vector<bool> done(n);
  std::vector<double> first(n);
  for (Node begin = 0; begin < n; ++begin) {
    if (!done[begin]) std::copy_n(&a(0, begin), n, first.begin());
    for (Node j = begin; !done[j]; j = place[j]) {
      const double* source = place[j] == begin ? first.data() : &a(0, place[j]);
      double* target = &a(0, j);
      for (Index i = 0; i < n; ++i) target[i] = source[place[i]];
      done[j] = true;
    }
  }
}

}  // namespace

std::optional<double> invert_precision(const Graph& graph, double shift, Matrix& inverse) {
  const Elimination elimination = by_least_degree(graph);
  inverse.setZero(graph.n_nodes, graph.n_nodes);
  const double log_det =
      eliminate(graph, shift, elimination,
                [&](Node row, Node column) -> double& { return inverse(row, column); });
  if (!std::isfinite(log_det)) return std::nullopt;
  const Index n_dense = graph.n_nodes - elimination.size();
  const std::optional<double> dense = invert_in_place(inverse.bottomRightCorner(n_dense, n_dense));
  if (!dense) return std::nullopt;
  for (Index pivot = elimination.size() - 1; pivot >= 0; --pivot) {
    checkpoint();
    substitute(inverse, pivot, elimination.met_by(pivot));
  }
  permute(inverse, elimination.place);
  return log_det + *dense;
}

std::optional<double> log_det_of_precision(const Graph& graph, double shift) {
  const Elimination elimination = by_least_degree(graph);
  const Index n_pivots = elimination.size();
  std::vector<double> pivots(n_pivots);
  std::vector<double> below(elimination.later.size());
  Matrix rest = Matrix::Zero(graph.n_nodes - n_pivots, graph.n_nodes - n_pivots);
  const auto at = [&](Node row, Node column) -> double& {
    if (column >= n_pivots) return rest(row - n_pivots, column - n_pivots);
    if (row == column) return pivots[column];
    const std::span<const Node> met = elimination.met_by(column);
    return below[elimination.start[column] + (std::ranges::lower_bound(met, row) - met.begin())];
  };
  const double log_det = eliminate(graph, shift, elimination, at);
  if (!std::isfinite(log_det)) return std::nullopt;
  const std::optional<double> dense = log_determinant(std::move(rest));
  if (!dense) return std::nullopt;
  return log_det + *dense;
}

}  // namespace fiedler
