#pragma once

#include <span>

#include "fiedler/search/pair_score.hpp"
#include "fiedler/search/shortlists.hpp"

namespace fiedler {

// Scores all pairs between two sets of nodes by one matrix product, which serves both signs. With
// the inner product of the metric, the edge (i, j) of sign s scores t_si + t_sj − 2s·⟨p_i, p_j⟩.
// The score must outlive it.
class Tiles {
 public:
  explicit Tiles(const PairScore& score);

  using Nodes = std::span<const Node>;

  // Offers each pair of a row and a column to both of its ends. The two sets are disjoint, or the
  // same span. Safe in parallel for tiles that have no node in common.
  void offer_to_both(Nodes rows, Nodes columns, Shortlists& lists) const;

  // Offers each pair whose ends are in different groups to its column alone.
  void offer_to_columns(Nodes rows, Nodes columns, const std::vector<Node>& group,
                        Shortlists& lists) const;

 private:
  // Calls offer(row, j, sign, score) where that is below the threshold of the row or of node j.
  template <class Offer>
  void scan(Nodes rows, Nodes columns, const Eigen::VectorXf& row_thresholds,
            const Shortlists& lists, const Offer& offer) const;

  const PairScore* score_;
  Eigen::VectorXf positive_terms_;  // t_si
  Eigen::VectorXf negative_terms_;
};

}  // namespace fiedler
