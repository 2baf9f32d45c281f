#pragma once

#include <vector>

#include "fiedler/graph/graph.hpp"

namespace fiedler {

// For each node, the few partners of lowest score among those offered so far, each once.
class Shortlists {
 public:
  // Only scores below `limit` count, no pair of `known`, and no pair within one `group`. Those two
  // must outlive the lists.
  Shortlists(Node n_nodes, Index length, float limit, const Incidence* known = nullptr,
             const std::vector<Node>* group = nullptr);

  Node n_nodes() const { return static_cast<Node>(thresholds_.size()); }
  Index length() const { return length_; }
  const Incidence* known() const { return known_; }
  bool admits(Node node, Node partner) const;  // whether the pair may be listed, and is not yet

  float threshold(Node node) const { return thresholds_[node]; }  // what an offer has to beat
  void prefetch(Node node) const {
    __builtin_prefetch(&partners_[node * length_]);
    __builtin_prefetch(&scores_[(node + 1) * length_ - 1]);
  }
  // Safe in parallel for different nodes.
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
  std::vector<float> scores_;  // these three hold the lists, one after another, each rising
  std::vector<Node> partners_;
  std::vector<std::int8_t> signs_;
  std::vector<float> thresholds_;
};

}  // namespace fiedler
