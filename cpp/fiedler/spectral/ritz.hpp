#pragma once

#include "fiedler/graph/graph.hpp"
#include "fiedler/linalg/laplacian_operator.hpp"

namespace fiedler {

// The low end of a Laplacian's spectrum without the constant vector: values rise from λ₂, and the
// columns of `vectors` are orthonormal and sum to zero. Ritz values never lie below the true ones.
struct Spectrum {
  Vector values;
  NodeMatrix vectors;

  Index size() const { return values.size(); }
};

// All N − 1 pairs, by a dense decomposition.
Spectrum whole_spectrum(Matrix laplacian);
Spectrum whole_spectrum(const Graph& graph);

Matrix gram(const NodeMatrix& left, const NodeMatrix& right);  // leftᵀ · right
NodeMatrix combine(const NodeMatrix& basis, const Matrix& coefficients);

// The `count` lowest Ritz pairs on the span of `basis`, and their residuals Lv − λv.
// `count` and the width of the basis are multiples of 4. Dependent columns are passed over.
Spectrum rayleigh_ritz(const LaplacianOperator<double>& laplacian, NodeMatrix basis, Index count,
                       NodeMatrix& residuals);

}  // namespace fiedler
