#include "fiedler/search/shortlists.hpp"

#include <algorithm>

namespace fiedler {

Shortlists::Shortlists(Node n_nodes, Index length, float limit, const Incidence* known)
    : length_(length),
      known_(known),
      entries_(n_nodes * length, {limit, -1}),
      bars_(n_nodes, limit) {}

void Shortlists::offer(Node node, Node partner, float score) {
  if (!(score < bars_[node])) return;
  if (known_ != nullptr) {
    const auto slots = known_->neighbour.begin();
    if (std::binary_search(slots + known_->start[node], slots + known_->start[node + 1], partner))
      return;
  }
  Entry* list = &entries_[node * length_];
  Index place = length_ - 1;
  for (; place > 0 && score < list[place - 1].score; --place) list[place] = list[place - 1];
  list[place] = {score, partner};
  bars_[node] = list[length_ - 1].score;
}

std::vector<Node> Shortlists::partners(Node node) const {
  std::vector<Node> found;
  for (Index k = node * length_; k < (node + 1) * length_ && entries_[k].partner >= 0; ++k) {
    found.push_back(entries_[k].partner);
  }
  return found;
}

std::vector<WeightedEdge> Shortlists::candidates() const {
  std::vector<WeightedEdge> pairs;
  for (Index k = 0; k < std::ssize(entries_); ++k) {
    const Node partner = entries_[k].partner;
    if (partner >= 0) pairs.push_back({edge_between(static_cast<Node>(k / length_), partner), 0});
  }
  return pairs;
}

}  // namespace fiedler
