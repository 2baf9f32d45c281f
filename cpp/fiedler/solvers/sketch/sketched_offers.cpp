#include "fiedler/solvers/sketch/sketched_offers.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>

#include "fiedler/search/partners.hpp"

namespace fiedler {
namespace {

// On a smooth graph the noisy term is most of a resistance. These draws give it an error of 12%.
constexpr int kSmoothDraws = 4;
// Farther from a new edge, the noise of the estimated correlations would outweigh their values.
constexpr Index kNearNodes = 48;
constexpr Index kFarNodes = 64;    // several for each end of each eigenvector that is followed
constexpr Index kFarPartners = 8;  // so that some remain when the best one has been taken

// For the nodes with the longest rows in the embedding, the pairs with the lowest c − γz.
std::vector<WeightedEdge> far_pairs(const Problem& problem, const NodeMatrix& embedding) {
  const Node n = problem.moments.n_nodes();
  const Vector lengths = embedding.rowwise().squaredNorm();
  std::vector<Node> ends = all_nodes(n);
  const Index count = std::min<Index>(kFarNodes, n);
  std::ranges::partial_sort(ends, ends.begin() + count, std::greater<>(),
                            [&](Node i) { return std::pair(lengths[i], i); });
  ends.resize(count);

  PairScore score = cost_score(problem, embedding.cols());
  score.n_unsigned = embedding.cols();
  score.points.bottomRows(embedding.cols()) =
      (std::sqrt(problem.coefficients.gamma) * embedding.transpose()).cast<float>();
  Shortlists lists(n, kFarPartners, 0);
  search_partners_of(score, ends, lists);
  return lists.candidates();
}

}  // namespace

SketchedResistances::SketchedResistances(StochasticNewton& solver)
    : local_((weighted_degrees(solver.graph()).array() + solver.alpha()).inverse()),
      means_((solver.is_smooth() ? kSmoothDraws : 1) * kProbes, local_.size()),
      neighbours_(solver.graph().n_nodes, solver.graph().edges),
      nearby_(local_.size()) {
  solver.draw_conditional_means(means_);
}

double SketchedResistances::of(Edge edge) const {
  const double first = at_first(edge);
  std::vector<Index> around;
  std::ranges::set_union(nearby_[edge.i], nearby_[edge.j], std::back_inserter(around));
  double resistance = first;
  for (const Index k : around) {
    const double covariance = additions_[k].difference.dot(difference(edge));
    resistance *= 1 - additions_[k].factor * covariance * covariance / first;
  }
  return resistance;
}

void SketchedResistances::add(Edge edge, double weight) {
  const Index added = std::ssize(additions_);
  additions_.push_back({difference(edge), weight / (1 + weight * at_first(edge))});
  std::vector<Node> reached;  // by a breadth-first search from both ends
  const auto reach = [&](Node node) {
    if (!nearby_[node].empty() && nearby_[node].back() == added) return;
    nearby_[node].push_back(added);
    reached.push_back(node);
  };
  reach(edge.i);
  reach(edge.j);
  for (Index next = 0; next < std::ssize(reached) && std::ssize(reached) < kNearNodes; ++next) {
    const Node node = reached[next];
    for (Index slot = neighbours_.start[node]; slot < neighbours_.start[node + 1]; ++slot) {
      reach(neighbours_.neighbour[slot]);
    }
  }
}

std::vector<Edge> pairs_to_examine(const Problem& problem, const NodeMatrix& embedding) {
  if (!problem.completion) return {};
  if (problem.completion->allowed) return *problem.completion->allowed;
  std::vector<Edge> pairs = problem.completion->likely;
  if (embedding.size() == 0) return pairs;
  for (const WeightedEdge& offer : far_pairs(problem, embedding))
    pairs.push_back(pair_of(offer.edge));
  return pairs;
}

}  // namespace fiedler
