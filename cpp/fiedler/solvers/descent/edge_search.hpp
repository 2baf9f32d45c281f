#pragma once

#include <vector>

#include "fiedler/spectral/cheeger_tree.hpp"

namespace fiedler {

// A close lower bound on the score in each slot: a part of its own, plus the first two terms of
// −log(1 − εr)/ε, which need no logarithm.
struct Floors {
  const Vector& own;
  const Vector& steps;
  const Vector& resistances;
};

// Partition of section 4.2, on a Cheeger tree that is kept between steps. A leaf owns the edges
// inside it, and any other part the edges of its cut. With one leaf, this is the flat scan.
//
// Each part remembers the least floor that it last saw. A step raises the floors of all other
// edges, so that value stays a lower bound, and a part that cannot win is not visited.
class EdgeSearch {
 public:
  EdgeSearch(const Graph& graph, Node leaf_size);

  // Gives each part a range of slots, and returns the index of the edge in each slot. All other
  // calls speak of slots. Call `rescore` next.
  std::vector<Index> assign(const std::vector<Edge>& edges);

  // Visits every part, as OpenMP tasks where they pay. Needed when many floors may have fallen.
  void rescore(const Floors& floors);
  void forget(Index slot);  // enough when only this one may have

  // A slot of least floor, or −1 if none is below `limit`.
  Index lowest(const Floors& floors, double limit);
  // After `lowest`: replaces `found` with the slots whose floor is at most `limit`.
  void collect(const Floors& floors, double limit, std::vector<Index>& found);
  double floor(Index slot) const { return seen_[slot]; }  // of a slot that either one returned

 private:
  struct Memory {
    Index begin = 0;  // its slots
    Index end = 0;
    Index n_beneath = 0;  // its edges and those of its descendants
    double own = 0;       // no floor in its slots is lower
    double beneath = 0;   // nor in its descendants'
    Index scanned_at = -1;
    Node parent = -1;
  };

  void scan(Node part, const Floors& floors);
  void merge(Node part);
  void rescore_from(Node part, const Floors& floors);
  void lowest_from(Node part, const Floors& floors, double& least, Node& holder);
  void collect_from(Node part, const Floors& floors, double limit, std::vector<Index>& found);

  CheegerTree tree_;
  std::vector<Node> position_;  // of each node in the tree's order
  std::vector<Memory> memory_;  // of each part
  std::vector<Node> owner_;     // of each slot
  Vector seen_;                 // the floor in each slot at its last scan
  Index n_searches_ = 0;
};

}  // namespace fiedler
