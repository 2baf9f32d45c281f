#include "fiedler/search/partners.hpp"

#include <algorithm>
#include <limits>
#include <string_view>

#include "fiedler/linalg/backend.hpp"
#include "fiedler/runtime/parallel.hpp"
#include "fiedler/runtime/vectorised.hpp"

namespace fiedler {
namespace {

constexpr float kNoLimit = std::numeric_limits<float>::infinity();

// Turns one column of −2pᵀp into scores, and marks the rows that clear a bar.
FIEDLER_VECTORISED void screen(float* __restrict scores, const float* __restrict row_terms,
                               float column_term, const float* __restrict row_bars,
                               float column_bar, Index count, char* __restrict marks) {
  for (Index row = 0; row < count; ++row) {
    const float bar = row_bars[row] > column_bar ? row_bars[row] : column_bar;
    scores[row] += row_terms[row] + column_term;
    marks[row] = static_cast<char>(scores[row] < bar);
  }
}

Eigen::VectorXf node_terms(const PairScore& score) {
  Eigen::VectorXf terms = score.offsets;
  for (Index i = 0; i < terms.size(); ++i)
    terms[i] += score.signs.dot(score.points.col(i).cwiseAbs2());
  return terms;
}

template <class Eligible>
void search_list(const PairScore& score, const std::vector<Edge>& pairs, const Eligible& eligible,
                 Shortlists& lists) {
  for (const auto [i, j] : pairs) {
    if (!eligible(i, j)) continue;
    checkpoint();
    const float value = score.signs.dot((score.points.col(i) - score.points.col(j)).cwiseAbs2()) +
                        score.offsets[i] + score.offsets[j];
    lists.offer(i, j, value);
    lists.offer(j, i, value);
  }
}

// Offers every pair between two ranges of nodes to both of its ends.
void search_tile(const PairScore& score, const Eigen::VectorXf& terms, Index first_row, Index rows,
                 Index first_column, Index columns, Shortlists& lists) {
  Eigen::MatrixXf scores(rows, columns);
  const Eigen::MatrixXf signed_points =
      score.signs.asDiagonal() * score.points.middleCols(first_row, rows);
  multiply(signed_points, Form::kTransposed, score.points.middleCols(first_column, columns),
           Form::kPlain, scores, -2.0F);
  std::vector<char> marks(rows);
  for (Index column = 0; column < columns; ++column) {
    const auto j = static_cast<Node>(first_column + column);
    const Index count = first_row == first_column ? column : rows;
    screen(scores.col(column).data(), terms.data() + first_row, terms[j], lists.bars() + first_row,
           lists.bar(j), count, marks.data());
    const std::string_view marked(marks.data(), count);
    for (auto row = marked.find('\1'); row != marked.npos; row = marked.find('\1', row + 1)) {
      const auto i = static_cast<Node>(first_row + row);
      lists.offer(i, j, scores(row, column));
      lists.offer(j, i, scores(row, column));
    }
  }
}

}  // namespace

PairScore cost_score(const Moments& moments, Index n_negative) {
  // Costs do not change when all points move; around a central point they keep their digits.
  const Index stride = std::max<Index>(moments.n_nodes() / 64, 1);
  Eigen::RowVectorXd centre(moments.factor.cols());
  for (Index k = 0; k < centre.size(); ++k) {
    std::vector<double> sample;
    for (Index i = 0; i < moments.n_nodes(); i += stride) sample.push_back(moments.factor(i, k));
    std::ranges::nth_element(sample, sample.begin() + std::ssize(sample) / 2);
    centre[k] = sample[sample.size() / 2];
  }
  const Index depth = centre.size() + n_negative;
  PairScore score{Eigen::MatrixXf(depth, moments.n_nodes()), Eigen::VectorXf::Ones(depth),
                  moments.noise.cast<float>()};
  score.signs.tail(n_negative).setConstant(-1);
  parallel_ranges(moments.n_nodes(), 1024, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      score.points.col(i).head(centre.size()) = (moments.factor.row(i) - centre).cast<float>();
    }
  });
  return score;
}

void search_partners(const PairScore& score, const Allowed& allowed, Shortlists& lists) {
  const auto n = static_cast<Node>(score.points.cols());
  if (allowed) return search_list(score, *allowed, [](Node, Node) { return true; }, lists);

  // A round-robin tournament of blocks: in round r, block a meets block (r − a) mod B. No block
  // plays twice in a round, so the tiles of a round run in parallel without locks.
  const Eigen::VectorXf terms = node_terms(score);
  const Index block = n < 4096 ? 128 : 384;
  const Index n_blocks = (n + block - 1) / block;
  const auto size = [&](Index b) { return std::min(block, n - b * block); };
  for (Index round = 0; round < n_blocks; ++round) {
    const auto play = [&](Index a, Index /*end*/) {
      const Index b = (round + n_blocks - a) % n_blocks;
      if (a <= b) search_tile(score, terms, a * block, size(a), b * block, size(b), lists);
    };
    parallel_ranges(n_blocks, 1, play, n >= 512);
  }
}

Shortlists best_partners_of(const PairScore& score, const Allowed& allowed,
                            const std::vector<Node>& queries, const std::vector<Node>& group,
                            Index length) {
  const auto n = static_cast<Node>(score.points.cols());
  Shortlists lists(n, length, kNoLimit);
  if (allowed) {
    search_list(score, *allowed, [&](Node i, Node j) { return group[i] != group[j]; }, lists);
    return lists;
  }

  const Eigen::VectorXf terms = node_terms(score);
  const auto search = [&](Index begin, Index end) {
    Eigen::MatrixXf asked(score.points.rows(), end - begin);
    for (Index q = begin; q < end; ++q)
      asked.col(q - begin) = score.signs.cwiseProduct(score.points.col(queries[q]));
    for (Index first = 0; first < n; first += 1024) {
      Eigen::MatrixXf products(std::min<Index>(1024, n - first), end - begin);
      multiply(score.points.middleCols(first, products.rows()), Form::kTransposed, asked,
               Form::kPlain, products, -2.0F);
      for (Index q = begin; q < end; ++q) {
        const Node i = queries[q];
        for (Index row = 0; row < products.rows(); ++row) {
          const auto j = static_cast<Node>(first + row);
          const float value = products(row, q - begin) + terms[j] + terms[i];
          if (value < lists.bar(i) && group[i] != group[j]) lists.offer(i, j, value);
        }
      }
    }
  };
  parallel_ranges(std::ssize(queries), 64, search, n >= 512);
  return lists;
}

}  // namespace fiedler
