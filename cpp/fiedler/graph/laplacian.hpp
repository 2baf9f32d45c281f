#pragma once

#include <Eigen/SparseCore>

#include "fiedler/graph/graph.hpp"

namespace fiedler {

using SparseMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

// L + shift·I, with both triangles and the whole diagonal stored, and no entry for a candidate.
SparseMatrix sparse_laplacian(const Graph& graph, double shift = 0);

// L + shift·I + lift·11ᵀ/N. The lift raises the eigenvalue of the constant vector and no other.
Matrix dense_laplacian(const Graph& graph, double shift = 0, double lift = 0);

}  // namespace fiedler
