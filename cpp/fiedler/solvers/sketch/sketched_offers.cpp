#include "fiedler/solvers/sketch/sketched_offers.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "fiedler/search/partners.hpp"

namespace fiedler {
namespace {

// On a smooth graph the noisy term is most of a resistance. These draws give it an error of 12%.
constexpr int kSmoothDraws = 4;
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
      near_new_edge_(local_.size()) {
  solver.draw_conditional_means(means_);
}

double SketchedResistances::of(Edge edge) const {
  const auto [i, j, sign] = edge;
  if (near_new_edge_[i] || near_new_edge_[j]) return 0;
  const float far = (means_.col(i) - static_cast<float>(sign) * means_.col(j)).squaredNorm();
  return local_[i] + local_[j] + far;
}

void SketchedResistances::add(Edge edge, double /*weight*/) {
  for (const Node end : {edge.i, edge.j}) {
    near_new_edge_[end] = true;
    for (Index slot = neighbours_.start[end]; slot < neighbours_.start[end + 1]; ++slot) {
      near_new_edge_[neighbours_.neighbour[slot]] = true;
    }
  }
}

std::vector<Edge> pairs_to_examine(const Problem& problem, const NodeMatrix& embedding) {
  if (!problem.completion) return {};
  if (problem.completion->allowed) return *problem.completion->allowed;
  std::vector<Edge> pairs = problem.completion->likely;
  if (embedding.size() == 0) return pairs;
  for (const WeightedEdge& far : far_pairs(problem, embedding)) pairs.push_back(pair_of(far.edge));
  return pairs;
}

}  // namespace fiedler
