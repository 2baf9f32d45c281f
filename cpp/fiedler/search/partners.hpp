#pragma once

#include <vector>

#include "fiedler/objective/moments.hpp"
#include "fiedler/search/shortlists.hpp"

namespace fiedler {

// Pairs are ranked by ‖p_i − p_j‖² + offset_i + offset_j, in single precision.
struct PairScore {
  Eigen::MatrixXf points;  // one column a node
  Eigen::VectorXf offsets;
};

PairScore cost_score(const Moments& moments);  // c_ij

// Each node's `length` best allowed partners with a score below `limit`. Exact, by blocks of
// matrix products: N²K flops, but nothing N × N is stored.
Shortlists best_partners(const PairScore& score, const Allowed& allowed, Index length, float limit);

// The same for the `queries` alone, among the nodes whose `group` is not their own.
Shortlists best_partners_of(const PairScore& score, const Allowed& allowed,
                            const std::vector<Node>& queries, const std::vector<Node>& group,
                            Index length);

}  // namespace fiedler
