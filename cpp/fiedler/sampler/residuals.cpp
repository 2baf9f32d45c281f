#include "fiedler/sampler/residuals.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fiedler/linalg/random_reads.hpp"
#include "fiedler/runtime/parallel.hpp"
#include "fiedler/sampler/settings.hpp"

namespace fiedler::sampler {
namespace {

// The number of items with `size` values each that make a task of about a millisecond.
Index items_a_task(Index size) { return std::max<Index>((Index{1} << 20) / size, 16); }

// Each column's lag-one autocorrelation, or 0 if the procedure of Benjamini and Hochberg (1995,
// JRSS B 57:289) does not select it. The order of independent rows then has no effect.
Vector significant_autocorrelations(const Eigen::MatrixXf& residuals) {
  const Index n_rows = residuals.rows();
  const Index n = residuals.cols();
  Vector lag_one(n);
  Vector p_values(n);
  parallel_ranges(n, items_a_task(n_rows), [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      lag_one[i] = residuals.col(i).head(n_rows - 1).dot(residuals.col(i).tail(n_rows - 1));
      p_values[i] = std::erfc(std::abs(lag_one[i]) * std::sqrt(static_cast<double>(n_rows) / 2));
    }
  });
  double limit = kMemoryRate;
  for (double before = 1; limit < before;) {
    const auto n_selected = static_cast<double>((p_values.array() <= limit).count());
    before = std::exchange(limit, kMemoryRate * n_selected / static_cast<double>(n));
  }
  return (p_values.array() <= limit).select(lag_one, 0);
}

}  // namespace

SingleRows scores_of(const Samples& samples, const std::vector<Node>& columns) {
  constexpr Index kStrip = 16;  // adjacent columns, which share their cache lines
  const Index n_rows = samples.values.rows();
  std::vector<Node> node_of(samples.values.cols(), -1);
  for (Node i = 0; i < std::ssize(columns); ++i) node_of[columns[i]] = i;
  SingleRows scores;
  resize_for_random_reads(scores, std::ssize(columns), n_rows);
  parallel_ranges(std::ssize(node_of), items_a_task(n_rows), [&](Index begin, Index end) {
    for (Index first = begin; first < end; first += kStrip) {
      const Index count = std::min(kStrip, end - first);
      const NodeMatrix strip = samples.values.middleCols(first, count);
      for (Index c = first; c < first + count; ++c) {
        if (node_of[c] < 0) continue;
        scores.row(node_of[c]) = ((strip.col(c - first).array() - samples.location[c]) *
                                  samples.row_factors.array() * (1 / samples.deviation[c]))
                                     .cast<float>();
      }
    }
  });
  return scores;
}

Eigen::MatrixXf residuals_of(const SingleRows& rows, const WorkingSet& pairs,
                             const Record& record) {
  Eigen::MatrixXf residuals;
  resize_for_random_reads(residuals, rows.cols(), rows.rows());
  const Index grain = items_a_task(rows.cols());
  parallel_ranges(rows.rows(), grain, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i)
      residuals.col(i) = static_cast<float>(record.diagonal[i]) * rows.row(i);
  });
  pairs.for_each_tile([&](const Tile& tile) {
    for (Index k = tile.begin; k < tile.end; ++k) {
      if (record.probability[k] < kNotable) continue;
      residuals.col(pairs[k].i) -= record.weight[k] * rows.row(pairs[k].j);
      residuals.col(pairs[k].j) -= record.weight[k] * rows.row(pairs[k].i);
    }
  });
  parallel_ranges(rows.rows(), grain, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) residuals.col(i).normalize();
  });
  return residuals;
}

void set_powers(WorkingSet& pairs, const Eigen::MatrixXf& residuals, double table_factor) {
  const Index n_rows = residuals.rows();
  const double error = 1 / std::sqrt(n_rows);  // of a correlation; that of mean(u²v²) is twice this
  const Vector memory = significant_autocorrelations(residuals);
  parallel_ranges(pairs.size(), items_a_task(n_rows), [&](Index begin, Index end) {
    for (Index k = begin; k < end; ++k) {
      Pair& pair = pairs[k];
      const auto products = residuals.col(pair.i).cwiseProduct(residuals.col(pair.j));
      const double r = products.sum();
      const double tails = static_cast<double>(n_rows) * products.squaredNorm() / (1 + 2 * r * r);
      const double both = std::clamp(memory[pair.i] * memory[pair.j], 0.0, 1 - error * error);
      const double own = std::max(tails - kClearTails * 2 * error, 1.0) * (1 + both) / (1 - both);
      pair.power =
          static_cast<std::uint8_t>(std::ceil(kFullPower * std::min(table_factor / own, 1.0)));
    }
  });
}

}  // namespace fiedler::sampler
