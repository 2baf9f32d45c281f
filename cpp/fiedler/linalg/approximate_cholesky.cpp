#include "fiedler/linalg/approximate_cholesky.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "fiedler/linalg/pack.hpp"
#include "fiedler/runtime/parallel.hpp"
#include "fiedler/runtime/vectorised.hpp"

namespace fiedler {
namespace {

using Column = ApproximateCholesky::Column;
using Entry = ApproximateCholesky::Entry;

// Neighbours, whose whole clique costs little. Along a narrow band its edges mostly exist already,
// while the errors of random trees would add up over the band's length.
constexpr Index kExactUpTo = 10;

// The Schur complement that is left to eliminate: a graph with signed weights, plus a diagonal, the
// grounding. A node's list may repeat a neighbour, or name a dead one.
class Remainder {
 public:
  Remainder(const Graph& graph, Signs signs, double shift)
      : grounding(Vector::Constant(graph.n_nodes, shift)),
        lists_(graph.n_nodes),
        degrees_(graph.n_nodes),
        slots_(graph.n_nodes, -1) {
    for (Index e = 0; e < graph.size(); ++e) {
      checkpoint_at(e);
      const auto [i, j, sign] = graph.edges[e];
      if (graph.weights[e] > 0) join(i, j, (signs == Signs::kKept ? sign : 1) * graph.weights[e]);
    }
    for (Node i = 0; i < graph.n_nodes; ++i) requeue(i);
  }

  void join(Node a, Node b, double weight) {
    lists_[a].push_back({b, weight});
    lists_[b].push_back({a, weight});
    ++degrees_[a];
    ++degrees_[b];
  }

  void requeue(Node node) {
    lowest_ = std::min(lowest_, bucket(node));
    buckets_[bucket(node)].push_back(node);
  }

  // Removes a node of about the lowest degree, and lists its neighbours, each once.
  Node pop(std::vector<Entry>& neighbours) {
    Node node = -1;
    while (node < 0 || degrees_[node] == kDead || bucket(node) != lowest_) {
      while (buckets_[lowest_].empty()) ++lowest_;
      node = buckets_[lowest_].back();
      buckets_[lowest_].pop_back();
    }
    degrees_[node] = kDead;
    neighbours.clear();
    for (const auto [other, weight] : lists_[node]) {
      if (degrees_[other] == kDead) continue;
      --degrees_[other];
      if (slots_[other] < 0) {
        slots_[other] = static_cast<Node>(neighbours.size());
        neighbours.push_back({other, 0});
      }
      double& sum = neighbours[slots_[other]].share;
      if ((sum < 0) != (weight < 0)) {
        // Where parallel edges of opposite signs cancel, their diagonal stays.
        const double cancelled = 2 * std::min(std::abs(sum), std::abs(weight));
        grounding[node] += cancelled;
        grounding[other] += cancelled;
      }
      sum += weight;
    }
    for (const Entry& entry : neighbours) slots_[entry.node] = -1;
    lists_[node] = std::vector<Entry>();
    return node;
  }

  Vector grounding;

 private:
  static constexpr Index kDead = -1;
  static constexpr Index kBuckets = 256;  // higher degrees share the last

  Index bucket(Node node) const { return std::min(degrees_[node], kBuckets - 1); }

  std::vector<std::vector<Entry>> lists_;
  std::vector<Index> degrees_;
  std::vector<Node> slots_;
  std::array<std::vector<Node>, kBuckets> buckets_;
  Index lowest_ = 0;
};

template <Index Packs, class Real>
FIEDLER_INLINE void substitute(std::span<const Column> columns, const Entry* entries, Real* block,
                               Index stride) {
  constexpr Index kLanes = Pack<Real>::kLanes;
  std::array<Pack<Real>, Packs> own;
  for (const Column& column : columns) {
    Real* row = block + column.node * stride;
    for (Index p = 0; p < Packs; ++p) own[p] = Pack<Real>::load(row + p * kLanes);
    for (Index k = column.begin; k < column.end; ++k) {
      Real* target = block + entries[k].node * stride;
      const auto share = static_cast<Real>(entries[k].share);
      for (Index p = 0; p < Packs; ++p) {
        auto sum = Pack<Real>::load(target + p * kLanes);
        sum.lanes += share * own[p].lanes;
        sum.store(target + p * kLanes);
      }
    }
  }
  for (Index c = std::ssize(columns) - 1; c >= 0; --c) {
    const Column& column = columns[c];
    Real* row = block + column.node * stride;
    const auto inverse = static_cast<Real>(1 / column.pivot);
    for (Index p = 0; p < Packs; ++p) {
      own[p].lanes = inverse * Pack<Real>::load(row + p * kLanes).lanes;
    }
    for (Index k = column.begin; k < column.end; ++k) {
      const Real* source = block + entries[k].node * stride;
      const auto share = static_cast<Real>(entries[k].share);
      for (Index p = 0; p < Packs; ++p) {
        own[p].lanes += share * Pack<Real>::load(source + p * kLanes).lanes;
      }
    }
    for (Index p = 0; p < Packs; ++p) own[p].store(row + p * kLanes);
  }
}

}  // namespace

ApproximateCholesky::ApproximateCholesky(const Graph& graph, Signs signs, double shift,
                                         const Random& random) {
  Remainder remainder(graph, signs, shift);
  Vector& grounding = remainder.grounding;
  std::vector<Entry> star;
  std::vector<double> running;
  for (Node count = 0; count < graph.n_nodes; ++count) {
    if (count % 256 == 0) checkpoint();
    const Node node = remainder.pop(star);
    std::ranges::sort(star, {}, [](const Entry& arm) { return std::abs(arm.share); });
    running.assign(1, 0);
    for (const Entry& arm : star) running.push_back(running.back() + std::abs(arm.share));
    const double pivot = running.back() + grounding[node];

    // In a large star, each neighbour is joined to one heavier one, drawn by weight, and not to
    // all.
    const Index begin = std::ssize(entries_);
    is_exact_ &= std::ssize(star) <= kExactUpTo;
    for (Index k = 0; k < std::ssize(star); ++k) {
      const double share = star[k].share / pivot;
      entries_.push_back({star[k].node, share});
      grounding[star[k].node] += std::abs(share) * grounding[node];
      if (std::ssize(star) <= kExactUpTo) {
        for (Index m = k + 1; m < std::ssize(star); ++m)
          remainder.join(star[k].node, star[m].node, share * star[m].share);
        continue;
      }
      if (k + 1 == std::ssize(star)) break;
      const double heavier = running.back() - running[k + 1];
      const double drawn = running[k + 1] + heavier * random.uniform(begin + k);
      const auto after = std::upper_bound(running.begin() + k + 2, running.end() - 1, drawn);
      const Entry& partner = star[after - running.begin() - 1];
      remainder.join(star[k].node, partner.node, share * std::copysign(heavier, partner.share));
    }
    for (const Entry& arm : star) remainder.requeue(arm.node);
    columns_.push_back({node, pivot, begin, std::ssize(entries_)});
  }
}

double ApproximateCholesky::log_det() const {
  double sum = 0;
  for (const Column& column : columns_) sum += std::log(column.pivot);
  return sum;
}

// Substitution is sequential over the nodes, so the threads share out the columns.
template <class Real>
void ApproximateCholesky::solve_in_place(Block<Real>& block) const {
  constexpr Index kLanes = Pack<Real>::kLanes;
  const auto solve = [&](Index begin, Index end) {
    if (end - begin == 2 * kLanes) {
      vectorised(
          [&] { substitute<2>(columns_, entries_.data(), block.data() + begin, block.cols()); });
    } else {
      vectorised(
          [&] { substitute<1>(columns_, entries_.data(), block.data() + begin, block.cols()); });
    }
  };
  if (block.cols() <= 2 * kLanes) return solve(0, block.cols());
  // Each thread works on a copy, since rows of the block share cache lines.
  const auto solve_copy = [&](Index begin, Index end) {
    Block<Real> part = block.middleCols(begin, end - begin);
    solve_in_place(part);
    block.middleCols(begin, end - begin) = part;
  };
  parallel_ranges(block.cols(), 2 * kLanes, solve_copy, block.rows() >= 512);
}

template void ApproximateCholesky::solve_in_place(Block<float>&) const;
template void ApproximateCholesky::solve_in_place(Block<double>&) const;

void ApproximateCholesky::multiply_by_root(Block<float>& block) const {
  for (Index c = std::ssize(columns_) - 1; c >= 0; --c) {
    const Column& column = columns_[c];
    block.row(column.node) *= static_cast<float>(std::sqrt(column.pivot));
    for (Index k = column.begin; k < column.end; ++k) {
      block.row(entries_[k].node) -= static_cast<float>(entries_[k].share) * block.row(column.node);
    }
  }
}

}  // namespace fiedler
