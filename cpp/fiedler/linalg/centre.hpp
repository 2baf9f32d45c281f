#pragma once

#include "fiedler/runtime/parallel.hpp"

namespace fiedler {

// Subtracts each column's mean, which makes the columns orthogonal to the constant vector.
template <class Block>
void remove_column_means(Block& block) {
  using Row = Eigen::Matrix<typename Block::Scalar, 1, Eigen::Dynamic>;
  constexpr Index kRows = 1024;
  const Row zero = Row::Zero(block.cols());
  Row mean = parallel_sum(block.rows(), kRows, zero, [&](Index begin, Index end) {
    Row sum = zero;
    for (Index i = begin; i < end; ++i) sum += block.row(i);
    return sum;
  });
  mean /= static_cast<typename Block::Scalar>(block.rows());
  parallel_ranges(block.rows(), kRows, [&](Index begin, Index end) {
    block.middleRows(begin, end - begin).rowwise() -= mean;
  });
}

}  // namespace fiedler
