#pragma once

#include <vector>

#include "fiedler/graph/graph.hpp"
#include "fiedler/linalg/random_reads.hpp"

namespace fiedler {

// For each node, the few distinct partners with the lowest scores among those offered so far.
class Shortlists {
 public:
  // The lists refuse scores from `limit` on, the `known` pairs, and pairs within one `group`.
  // `known` and `group` must outlive the lists.
  Shortlists(Node n_nodes, Index length, float limit, const Incidence* known = nullptr,
             const std::vector<Node>* group = nullptr);

  Node n_nodes() const { return static_cast<Node>(thresholds_.size()); }
  Index length() const { return length_; }
  const Incidence* known() const { return known_; }
  bool admits(Node node, Node partner) const;  // whether the pair may be listed, and is not yet

  float threshold(Node node) const { return thresholds_[node]; }  // what an offer has to beat
  void prefetch(Node node) const {
    fiedler::prefetch<1>(&partners_[node * length_]);
    fiedler::prefetch<1>(&scores_[(node + 1) * length_ - 1]);
  }
  // Offers to different nodes may be made in parallel.
  void offer(Node node, Node partner, Sign sign, float score) {
    if (score < thresholds_[node]) insert(node, partner, sign, score);
  }

  Node partner(Node node, Index rank) const { return partners_[node * length_ + rank]; }  // or −1
  float score(Node node, Index rank) const { return scores_[node * length_ + rank]; }
  std::vector<Edge> edges_at(Node node) const;   // the best first
  std::vector<WeightedEdge> candidates() const;  // every listed edge, with weight zero

 private:
  void insert(Node node, Node partner, Sign sign, float score);

  Index length_;
  const Incidence* known_;
  const std::vector<Node>* group_;
  std::vector<float> scores_;  // these three hold one list after another, each in ascending order
  std::vector<Node> partners_;
  std::vector<std::int8_t> signs_;
  std::vector<float> thresholds_;
};

}  // namespace fiedler
