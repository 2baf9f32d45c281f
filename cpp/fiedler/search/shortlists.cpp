#include "fiedler/search/shortlists.hpp"

#include <algorithm>

namespace fiedler {

Shortlists::Shortlists(Node n_nodes, Index length, float limit, const Incidence* known)
    : length_(length),
      known_(known),
      entries_(n_nodes * length, {limit, -1, 1}),
      thresholds_(n_nodes, limit) {}

void Shortlists::insert(Node node, Entry entry) {
  Entry* list = &entries_[node * length_];
  if (std::ranges::find(list, list + length_, entry.partner, &Entry::partner) != list + length_)
    return;
  if (known_ != nullptr) {
    const auto slots = known_->neighbour.begin();
    if (std::binary_search(slots + known_->start[node], slots + known_->start[node + 1],
                           entry.partner)) {
      return;
    }
  }
  Index place = length_ - 1;
  for (; place > 0 && entry.score < list[place - 1].score; --place) list[place] = list[place - 1];
  list[place] = entry;
  thresholds_[node] = list[length_ - 1].score;
}

std::vector<Edge> Shortlists::edges_at(Node node) const {
  std::vector<Edge> found;
  for (Index k = node * length_; k < (node + 1) * length_ && entries_[k].partner >= 0; ++k) {
    found.push_back(edge_between(node, entries_[k].partner, entries_[k].sign));
  }
  return found;
}

std::vector<WeightedEdge> Shortlists::candidates() const {
  std::vector<WeightedEdge> pairs;
  for (Index k = 0; k < std::ssize(entries_); ++k) {
    const auto [score, partner, sign] = entries_[k];
    if (partner >= 0)
      pairs.push_back({edge_between(static_cast<Node>(k / length_), partner, sign), 0});
  }
  return pairs;
}

}  // namespace fiedler
