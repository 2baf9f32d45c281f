#pragma once

#include <vector>

#include "fiedler/spectral/cheeger_tree.hpp"

namespace fiedler {

// A lower bound on the score of each edge: a part of its own, plus its resistance.
struct Floors {
  const Vector& own;
  const Vector& resistances;

  double operator[](Index e) const { return own[e] + resistances[e]; }
};

// Partition of section 4.2, on a Cheeger tree that is kept between steps. A leaf owns the edges
// inside it, and any other part the edges of its cut. With one leaf, this is the flat scan.
//
// Each part remembers the least floor that it last saw. A step raises the floors of all other
// edges, so that value stays a lower bound, and a part that cannot win is not visited.
class EdgeSearch {
 public:
  EdgeSearch(const Graph& graph, Node leaf_size);

  // Hands these edges to the parts. Call `rescore` next.
  void assign(const std::vector<Edge>& edges);

  // Visits every part, as OpenMP tasks where they pay. Needed when many floors may have fallen.
  void rescore(const Floors& floors);
  void lowered(Index e, double floor);  // enough when only this one has

  // An edge of least floor, or −1 if none is below `limit`.
  Index lowest(const Floors& floors, double limit);
  // Replaces `found` with the edges whose floor is at most `limit`, in rising order of index.
  void collect(const Floors& floors, double limit, std::vector<Index>& found) const;

 private:
  struct Memory {
    std::vector<Index> edges;
    Index n_beneath = 0;  // its edges and those of its descendants
    double own = 0;       // no floor of its edges is lower
    double beneath = 0;   // nor of its descendants'
    Node parent = -1;
  };
  struct Best {
    double floor;
    Index edge;
  };

  Best scan(Node part, const Floors& floors);
  void merge(Node part);
  void rescore_from(Node part, const Floors& floors);
  void lowest_from(Node part, const Floors& floors, Best& best);
  void collect_from(Node part, const Floors& floors, double limit, std::vector<Index>& found) const;

  CheegerTree tree_;
  std::vector<Node> position_;  // of each node in the tree's order
  std::vector<Memory> memory_;  // of each part
  std::vector<Node> owner_;     // of each edge
};

}  // namespace fiedler
