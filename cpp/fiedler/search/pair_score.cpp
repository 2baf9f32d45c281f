#include "fiedler/search/pair_score.hpp"

#include <algorithm>
#include <vector>

#include "fiedler/linalg/random_reads.hpp"
#include "fiedler/runtime/parallel.hpp"

namespace fiedler {

float PairScore::operator()(Edge edge) const {
  const auto first = points.col(edge.i);
  const auto second = points.col(edge.j);
  if (edge.sign > 0)
    return metric.dot((first - second).cwiseAbs2()) + offsets[edge.i] + offsets[edge.j];
  const Index n_signed = metric.size() - n_unsigned;
  const float of_signed =
      metric.head(n_signed).dot((first + second + 2 * centre).head(n_signed).cwiseAbs2());
  const float of_unsigned =
      metric.tail(n_unsigned).dot((first - second).tail(n_unsigned).cwiseAbs2());
  return negative_scale * (of_signed + of_unsigned + offsets[edge.i] + offsets[edge.j]);
}

PairScore cost_score(const Problem& problem, Index n_subtracted) {
  const Moments& moments = problem.moments;
  // The median of about 16 nodes is central enough, and is robust to outlying nodes.
  const Index stride = std::max<Index>(moments.n_nodes() / 16, 1);
  Eigen::RowVectorXd centre(moments.factor.cols());
  for (Index k = 0; k < centre.size(); ++k) {
    std::vector<double> sample;
    for (Index i = 0; i < moments.n_nodes(); i += stride) sample.push_back(moments.factor(i, k));
    std::ranges::nth_element(sample, sample.begin() + std::ssize(sample) / 2);
    centre[k] = sample[sample.size() / 2];
  }
  const Index depth = centre.size() + n_subtracted;
  PairScore score{{},
                  Eigen::VectorXf::Zero(depth),
                  Eigen::VectorXf::Ones(depth),
                  moments.noise.cast<float>(),
                  problem.is_signed};
  resize_for_random_reads(score.points, depth, moments.n_nodes());
  score.centre.head(centre.size()) = centre.cast<float>();
  score.metric.tail(n_subtracted).setConstant(-1);
  parallel_ranges(moments.n_nodes(), 1024, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      score.points.col(i).head(centre.size()) = (moments.factor.row(i) - centre).cast<float>();
    }
  });
  return score;
}

}  // namespace fiedler
