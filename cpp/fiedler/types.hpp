#pragma once

#include <Eigen/Core>

#include <cstdint>

namespace fiedler {

using Index = Eigen::Index;  // 64 bits: counts of edges and of matrix entries
using Node = std::int32_t;
using Sign = std::int32_t;  // +1 or −1
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
// One row a node, so that the two ends of an edge are two contiguous reads.
using NodeMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

}  // namespace fiedler
