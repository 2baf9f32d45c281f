#pragma once

#include <vector>

#include "fiedler/objective/problem.hpp"
#include "fiedler/sampler/standardised.hpp"
#include "fiedler/sampler/working_set.hpp"
#include "fiedler/search/pair_score.hpp"

namespace fiedler::sampler {

struct LayoutSettings {
  Index n_partners;  // the most correlated partners of each node start in the working set
  Node block_size;   // the largest number of nodes in a block
  double n_samples;
};

// A numbering of the nodes in which strongly correlated nodes are close together, the blocks of
// that numbering, and the first pairs of the working set. These pairs connect all nodes.
struct Layout {
  std::vector<Node> order;  // the former number of each node
  std::vector<Block> blocks;
  std::vector<std::vector<Pair>> pairs;  // in parts, which may repeat a pair
};

// The blocks are the leaves of a recursive Cheeger cut, so few edges join two blocks. `rules` gives
// the allowed pairs, the signs and the seed of the search; its moments are not used.
Layout lay_out(const Standardised& data, Problem rules, const LayoutSettings& settings);

// The score that ranks pairs by the correlation of their points, which are columns of length 1.
PairScore correlation_score(Eigen::MatrixXf points, bool is_signed);

}  // namespace fiedler::sampler
