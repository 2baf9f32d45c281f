#pragma once

#include <vector>

#include "fiedler/search/pair_score.hpp"
#include "fiedler/search/shortlists.hpp"

namespace fiedler {

// Offers every allowed pair to the lists of both its nodes, by blocks of matrix products:
// N²K flops, but nothing N × N is stored.
void search_partners(const PairScore& score, const Allowed& allowed, Shortlists& lists);

// The best allowed partners of the `queries` alone, among the nodes of other groups.
Shortlists best_partners_of(const PairScore& score, const Allowed& allowed,
                            const std::vector<Node>& queries, const std::vector<Node>& group,
                            Index length);

}  // namespace fiedler
