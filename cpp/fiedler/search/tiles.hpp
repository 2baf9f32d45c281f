#pragma once

#include <span>
#include <vector>

#include "fiedler/search/pair_score.hpp"
#include "fiedler/search/shortlists.hpp"

namespace fiedler {

// Scores all pairs between two sets of nodes by one matrix product, which serves both signs. With
// the inner product of the metric, the edge (i, j) of sign s scores t_si + t_sj − 2s·⟨p_i, p_j⟩.
// The score must outlive this object.
class Tiles {
 public:
  explicit Tiles(const PairScore& score);

  const PairScore& score() const { return *score_; }

  using Nodes = std::span<const Node>;

  // Offers each pair of a row and a column to both of its ends. The two sets are disjoint, or the
  // columns are the last of the rows. Tiles without a common node may run in parallel.
  void offer_to_both(Nodes rows, Nodes columns, Shortlists& lists) const;

  void offer_to_columns(Nodes rows, Nodes columns, Shortlists& lists) const;

  // `collect` appends those offers of `offer_to_both` that the lists would accept at present.
  struct Offer {
    Node node;
    Node partner;
    Sign sign;
    float score;
  };
  void collect(Nodes rows, Nodes columns, const Shortlists& lists,
               std::vector<Offer>& offers) const;

 private:
  // Calls take(row, j, sign, score) where that is below the threshold of the row or of node j.
  template <class Take>
  void scan(Nodes rows, Nodes columns, const Eigen::VectorXf& row_thresholds,
            const Shortlists& lists, const Take& take) const;

  const PairScore* score_;
  Eigen::VectorXf positive_terms_;  // t_si
  Eigen::VectorXf negative_terms_;
};

}  // namespace fiedler
