#pragma once

#include <vector>

#include "fiedler/graph/graph.hpp"

namespace fiedler {

// For each node, the few partners of lowest score among those offered so far.
class Shortlists {
 public:
  // Only scores below `limit` count, and no pair of `known`, which must outlive the lists.
  Shortlists(Node n_nodes, Index length, float limit, const Incidence* known = nullptr);

  float bar(Node node) const { return bars_[node]; }  // what an offer has to beat
  const float* bars() const { return bars_.data(); }
  void offer(Node node, Node partner, float score);  // safe in parallel for different nodes

  std::vector<Node> partners(Node node) const;
  std::vector<WeightedEdge> candidates() const;  // every listed pair, with weight zero

 private:
  struct Entry {
    float score;
    Node partner;
  };
  Index length_;
  const Incidence* known_;
  std::vector<Entry> entries_;  // rising within each list
  std::vector<float> bars_;
};

}  // namespace fiedler
