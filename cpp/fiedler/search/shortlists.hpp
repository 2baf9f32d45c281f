#pragma once

#include <vector>

#include "fiedler/graph/graph.hpp"

namespace fiedler {

// For each node, the few partners of lowest score among those offered so far, each once.
class Shortlists {
 public:
  // Only scores below `limit` count, and no pair of `known`, which must outlive the lists.
  Shortlists(Node n_nodes, Index length, float limit, const Incidence* known = nullptr);

  float threshold(Node node) const { return thresholds_[node]; }  // what an offer has to beat
  // Safe in parallel for different nodes.
  void offer(Node node, Node partner, Sign sign, float score) {
    if (score < thresholds_[node]) insert(node, {score, partner, sign});
  }

  std::vector<Edge> edges_at(Node node) const;   // the best first
  std::vector<WeightedEdge> candidates() const;  // every listed edge, with weight zero

 private:
  struct Entry {
    float score;
    Node partner;
    Sign sign;
  };
  void insert(Node node, Entry entry);

  Index length_;
  const Incidence* known_;
  std::vector<Entry> entries_;  // rising within each list
  std::vector<float> thresholds_;
};

}  // namespace fiedler
