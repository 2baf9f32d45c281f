#pragma once

#include <vector>

#include "fiedler/runtime/random.hpp"
#include "fiedler/search/pair_score.hpp"
#include "fiedler/search/shortlists.hpp"

namespace fiedler {

// Offers every allowed pair to the lists of both its nodes, by blocks of matrix products: N²K
// flops, but nothing N × N is stored. Beyond the problem's `exact_search_up_to` nodes, only the
// pairs that the searches of approximate.hpp find are offered.
void search_partners(const PairScore& score, const Problem& problem, const Random& random,
                     Shortlists& lists);

// Offers every node to the lists of the `queries` only. It ignores the allowed pairs.
void search_partners_of(const PairScore& score, const std::vector<Node>& queries,
                        Shortlists& lists);

}  // namespace fiedler
