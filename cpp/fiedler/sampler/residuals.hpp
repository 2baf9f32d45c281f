#pragma once

#include <vector>

#include "fiedler/sampler/record.hpp"
#include "fiedler/sampler/working_set.hpp"

namespace fiedler::sampler {

// A table with one row for each sample. Entry (k, c) has the standard score
// (values(k, c) − location[c]) · row_factors[k] / deviation[c].
struct Samples {
  using Values = Eigen::Ref<const Matrix, 0, Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>>;

  const Values& values;
  Vector location;
  Vector deviation;
  Vector row_factors;
};

// The scores of those columns, with one row for each of them.
SingleRows scores_of(const Samples& samples, const std::vector<Node>& columns);

// The residual of each node given its neighbours, which is a row of (mean precision) · rows.
// Each residual is a column of the result, and has the length 1.
Eigen::MatrixXf residuals_of(const SingleRows& rows, const WorkingSet& pairs, const Record& record);

// The evidence for a pair is the sum over the samples of the product of its two residuals. With u
// and v the standardised residuals, r their correlation, and a and b their lag-one
// autocorrelations, the variance of that sum is larger than for independent Gaussian samples by the
// factor
//
//   mean(u²v²) / (1 + 2r²) · (1 + ab) / (1 − ab).
//
// The second term is Bartlett's (1935, JRSS 98:536). The number of samples has already been divided
// by `table_factor`, so each pair gets the power table_factor / (its own factor), or at most 1.
void set_powers(WorkingSet& pairs, const Eigen::MatrixXf& residuals, double table_factor);

}  // namespace fiedler::sampler
