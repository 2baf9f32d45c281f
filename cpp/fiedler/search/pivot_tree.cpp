#include "fiedler/search/pivot_tree.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "fiedler/linalg/backend.hpp"
#include "fiedler/runtime/parallel.hpp"

namespace fiedler {
namespace {

constexpr Index kLeaf = 256;         // nodes, on average: enough for a fast matrix product
constexpr double kMostPivots = 80;   // two levels then reach a million nodes
constexpr Index kCentreSample = 32;  // nodes, whose mean is off by 3% of the variance
constexpr int kDeepest = 16;         // levels; deeper parts split at random, which separates copies
constexpr Index kChunk = 512;

class PivotTree {
 public:
  PivotTree(const PairScore& score, const std::function<void(std::span<const Node>)>& visit)
      : score_(score),
        visit_(visit),
        depth_((score.metric.array() > 0).count()),
        negated_(score.n_nodes()) {}

  void split(std::span<Node> nodes, const Random& random, int level) {
    const Index n = std::ssize(nodes);
    if (n <= 2 * kLeaf) return visit_(nodes);
    checkpoint();
    const double n_leaves = static_cast<double>(n) / kLeaf;
    const double n_levels = std::ceil(std::log(n_leaves) / std::log(kMostPivots));
    const Index n_pivots = std::lround(std::pow(n_leaves, 1 / n_levels));
    std::vector<Node> branch(n);
    if (level < kDeepest) {
      assign(nodes, n_pivots, random.stream(n_pivots), level == 0, branch);
    } else {
      for (Index k = 0; k < n; ++k) branch[k] = static_cast<Node>(random.bits(k) % n_pivots);
    }

    std::vector<Index> start(n_pivots + 1);
    for (const Node b : branch) ++start[b];
    std::partial_sum(start.begin(), start.end(), start.begin());
    const std::vector<Node> before(nodes.begin(), nodes.end());
    for (Index k = n - 1; k >= 0; --k) nodes[--start[branch[k]]] = before[k];
    const auto descend = [&](Index b, Index /*end*/) {
      const Index size = start[b + 1] - start[b];
      if (size > 1) split(nodes.subspan(start[b], size), random.stream(b), level + 1);
    };
    parallel_ranges(n_pivots, 1, descend, level == 0);
  }

 private:
  // Returns the points minus `origin` as columns. `origin` is relative to the score's centre.
  Eigen::MatrixXf gather(std::span<const Node> nodes, const Eigen::VectorXf& origin) const {
    const Eigen::VectorXf mirrored = -2 * score_.centre.head(depth_) - origin;
    Eigen::MatrixXf points(depth_, nodes.size());
    for (Index k = 0; k < points.cols(); ++k) {
      score_.prefetch(nodes, k);
      const auto point = score_.points.col(nodes[k]).head(depth_);
      if (negated_[nodes[k]] != 0) {
        points.col(k) = mirrored - point;
      } else {
        points.col(k) = point - origin;
      }
    }
    return points;
  }

  // Angles are measured at the mean of the part. If signs are allowed, the root measures the angles
  // between lines through zero instead, and negates each node that points away from its pivot.
  // The later splits can then ignore the signs.
  void assign(std::span<const Node> nodes, Index n_pivots, const Random& random, bool is_root,
              std::vector<Node>& branch) {
    const bool turns = is_root && score_.is_signed;
    std::vector<Node> drawn(n_pivots + kCentreSample);
    for (Index k = 0; k < std::ssize(drawn); ++k) drawn[k] = nodes[random.bits(k) % nodes.size()];
    Eigen::VectorXf origin = -score_.centre.head(depth_);
    if (!turns) origin = gather(drawn, Eigen::VectorXf::Zero(depth_)).rowwise().mean();
    Eigen::MatrixXf pivots = gather(std::span(drawn).first(n_pivots), origin);
    for (auto pivot : pivots.colwise()) pivot.normalize();

    const auto assign_chunk = [&](Index begin, Index end) {
      Eigen::MatrixXf cosines(n_pivots, end - begin);
      multiply(pivots, Form::kTransposed, gather(nodes.subspan(begin, end - begin), origin),
               Form::kPlain, cosines);
      for (Index k = begin; k < end; ++k) {
        const auto column = cosines.col(k - begin);
        float best = column.maxCoeff();
        if (turns && -column.minCoeff() > best) {
          best = column.minCoeff();
          negated_[nodes[k]] = 1;
        }
        branch[k] = std::find(column.data(), column.data() + n_pivots - 1, best) - column.data();
      }
    };
    parallel_ranges(std::ssize(nodes), kChunk, assign_chunk, is_root);
  }

  const PairScore& score_;
  const std::function<void(std::span<const Node>)>& visit_;
  Index depth_;
  std::vector<char> negated_;
};

}  // namespace

void for_each_leaf(const PairScore& score, const Random& random,
                   const std::function<void(std::span<const Node>)>& visit) {
  std::vector<Node> nodes = all_nodes(score.n_nodes());
  PivotTree(score, visit).split(nodes, random, 0);
}

}  // namespace fiedler
