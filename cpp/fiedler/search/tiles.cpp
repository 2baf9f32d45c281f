#include "fiedler/search/tiles.hpp"

#include <limits>
#include <string_view>
#include <vector>

#include "fiedler/linalg/backend.hpp"
#include "fiedler/runtime/parallel.hpp"
#include "fiedler/runtime/vectorised.hpp"

namespace fiedler {
namespace {

// One column of a tile. For each sign, the score is its product plus a row's and the column's term.
struct TileColumn {
  const float* products;           // −2⟨p_i, p_j⟩
  const float* unsigned_products;  // twice the part of that product that has no sign
  const float* row_positive;
  const float* row_negative;
  float own_positive;
  float own_negative;
  float negative_scale;

  float positive(Index row) const { return products[row] + (row_positive[row] + own_positive); }
  float negative(Index row) const {
    return negative_scale *
           (unsigned_products[row] - products[row] + (row_negative[row] + own_negative));
  }
};

// Marks the rows in which a score is below either threshold.
template <bool IsSigned>
FIEDLER_INLINE void screen(TileColumn column, const float* row_thresholds, float own_threshold,
                           Index count, char* __restrict marks) {
  for (Index row = 0; row < count; ++row) {
    const float threshold =
        row_thresholds[row] > own_threshold ? row_thresholds[row] : own_threshold;
    float score = column.positive(row);
    if constexpr (IsSigned) score = column.negative(row) < score ? column.negative(row) : score;
    marks[row] = static_cast<char>(score < threshold);
  }
}

Eigen::VectorXf thresholds_of(Tiles::Nodes nodes, const Shortlists& lists) {
  Eigen::VectorXf thresholds(nodes.size());
  for (Index k = 0; k < thresholds.size(); ++k) thresholds[k] = lists.threshold(nodes[k]);
  return thresholds;
}

}  // namespace

// With x = p + centre, (x_i + x_j)² = Σ_v (p_v² + 4·centre·p_v + 2·centre²) + 2·p_i·p_j.
Tiles::Tiles(const PairScore& score)
    : score_(&score), positive_terms_(score.offsets), negative_terms_(score.n_nodes()) {
  const float of_centre = 2 * score.centre.squaredNorm();
  parallel_ranges(score.n_nodes(), 4096, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      const auto point = score.points.col(i);
      positive_terms_[i] += score.metric.dot(point.cwiseAbs2());
      negative_terms_[i] = positive_terms_[i] + 4 * score.centre.dot(point) + of_centre;
    }
  });
}

template <class Take>
void Tiles::scan(Nodes rows, Nodes columns, const Eigen::VectorXf& row_thresholds,
                 const Shortlists& lists, const Take& take) const {
  const PairScore& score = *score_;
  const Index n_rows = std::ssize(rows);
  const Index n_columns = std::ssize(columns);
  Eigen::MatrixXf left(score.points.rows(), n_rows);
  Eigen::MatrixXf right(score.points.rows(), n_columns);
  Eigen::MatrixX2f terms(n_rows, 2);
  for (Index r = 0; r < n_rows; ++r) {
    score.prefetch(rows, r);
    lists.prefetch(rows[r]);
    left.col(r) = score.metric.cwiseProduct(score.points.col(rows[r]));
    terms.row(r) << positive_terms_[rows[r]], negative_terms_[rows[r]];
  }
  for (Index c = 0; c < n_columns; ++c) right.col(c) = score.points.col(columns[c]);

  Eigen::MatrixXf products(n_rows, n_columns);
  multiply(left, Form::kTransposed, right, Form::kPlain, products, -2.0F);
  const bool has_unsigned = score.is_signed && score.n_unsigned > 0;
  Eigen::MatrixXf unsigned_products(n_rows, has_unsigned ? n_columns : 1);
  unsigned_products.col(0).setZero();
  if (has_unsigned) {
    multiply(left.bottomRows(score.n_unsigned), Form::kTransposed,
             right.bottomRows(score.n_unsigned), Form::kPlain, unsigned_products, -4.0F);
  }

  const bool overlap = rows.data() + n_rows == columns.data() + n_columns;
  std::vector<char> marks(n_rows);
  for (Index c = 0; c < n_columns; ++c) {
    const Node j = columns[c];
    const TileColumn column{&products(0, c),     &unsigned_products(0, has_unsigned ? c : 0),
                            &terms(0, 0),        &terms(0, 1),
                            positive_terms_[j],  negative_terms_[j],
                            score.negative_scale};
    const Index count = overlap ? n_rows - n_columns + c : n_rows;
    if (score.is_signed) {
      vectorised([&] {
        screen<true>(column, row_thresholds.data(), lists.threshold(j), count, marks.data());
      });
    } else {
      vectorised([&] {
        screen<false>(column, row_thresholds.data(), lists.threshold(j), count, marks.data());
      });
    }
    const std::string_view marked(marks.data(), count);
    for (auto row = marked.find('\1'); row != marked.npos; row = marked.find('\1', row + 1)) {
      const bool negative = score.is_signed && column.negative(row) < column.positive(row);
      take(row, j, negative ? -1 : 1, negative ? column.negative(row) : column.positive(row));
    }
  }
}

void Tiles::offer_to_both(Nodes rows, Nodes columns, Shortlists& lists) const {
  Eigen::VectorXf thresholds = thresholds_of(rows, lists);
  scan(rows, columns, thresholds, lists, [&](Index row, Node j, Sign sign, float value) {
    lists.offer(rows[row], j, sign, value);
    lists.offer(j, rows[row], sign, value);
    thresholds[row] = lists.threshold(rows[row]);
  });
}

void Tiles::offer_to_columns(Nodes rows, Nodes columns, Shortlists& lists) const {
  const Eigen::VectorXf never =
      Eigen::VectorXf::Constant(rows.size(), -std::numeric_limits<float>::infinity());
  scan(rows, columns, never, lists,
       [&](Index row, Node j, Sign sign, float value) { lists.offer(j, rows[row], sign, value); });
}

void Tiles::collect(Nodes rows, Nodes columns, const Shortlists& lists,
                    std::vector<Offer>& offers) const {
  scan(rows, columns, thresholds_of(rows, lists), lists,
       [&](Index row, Node j, Sign sign, float value) {
         const Node i = rows[row];
         if (value < lists.threshold(i) && lists.admits(i, j))
           offers.push_back({i, j, sign, value});
         if (value < lists.threshold(j) && lists.admits(j, i))
           offers.push_back({j, i, sign, value});
       });
}

}  // namespace fiedler
