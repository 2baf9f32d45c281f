#pragma once

#include <vector>

#include "fiedler/objective/moments.hpp"
#include "fiedler/search/shortlists.hpp"

namespace fiedler {

// Pairs are ranked by Σ_k sign_k (p_ki − p_kj)² + offset_i + offset_j, in single precision.
struct PairScore {
  Eigen::MatrixXf points;  // one column a node
  Eigen::VectorXf signs;
  Eigen::VectorXf offsets;
};

// c_ij, with room for `n_negative` further coordinates of sign −1, which the caller fills.
PairScore cost_score(const Moments& moments, Index n_negative = 0);

// Offers every allowed pair to the lists of both its nodes, by blocks of matrix products:
// N²K flops, but nothing N × N is stored.
void search_partners(const PairScore& score, const Allowed& allowed, Shortlists& lists);

// The best allowed partners of the `queries` alone, among the nodes of other groups.
Shortlists best_partners_of(const PairScore& score, const Allowed& allowed,
                            const std::vector<Node>& queries, const std::vector<Node>& group,
                            Index length);

}  // namespace fiedler
