#pragma once

#include <span>

#include "fiedler/objective/problem.hpp"
#include "fiedler/sampler/record.hpp"
#include "fiedler/sampler/sweep.hpp"

namespace fiedler::sampler {

// Returns a working set in which the hopeless pairs are replaced by two kinds of new ones: pairs
// whose residuals are correlated, and pairs that close a triangle of likely edges. It keeps all
// edges that are present in a chain, and it still connects the nodes. `rules` is as for `lay_out`.
WorkingSet renewed(const Model& model, const WorkingSet& pairs, const Record& record,
                   std::span<const Chain> chains, const Problem& rules);

}  // namespace fiedler::sampler
