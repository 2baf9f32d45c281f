#include "fiedler/search/shortlists.hpp"

#include <algorithm>

namespace fiedler {

Shortlists::Shortlists(Node n_nodes, Index length, float limit, const Incidence* known,
                       const std::vector<Node>* group)
    : length_(length),
      known_(known),
      group_(group),
      scores_(n_nodes * length, limit),
      partners_(n_nodes * length, -1),
      signs_(n_nodes * length),
      thresholds_(n_nodes, limit) {}

bool Shortlists::admits(Node node, Node partner) const {
  if (node == partner || (group_ != nullptr && (*group_)[node] == (*group_)[partner])) return false;
  // The lists are short, so comparing all entries in vector registers is faster than branching.
  const auto holds = [partner](const Node* run, Index length) {
    Node matches = 0;
    for (Index k = 0; k < length; ++k) matches += run[k] == partner ? 1 : 0;
    return matches > 0;
  };
  if (holds(&partners_[node * length_], length_)) return false;
  if (known_ == nullptr) return true;
  const Node* known = known_->neighbour.data() + known_->start[node];
  const Index degree = known_->start[node + 1] - known_->start[node];
  return !(degree <= 64 ? holds(known, degree)
                        : std::binary_search(known, known + degree, partner));
}

void Shortlists::insert(Node node, Node partner, Sign sign, float score) {
  if (!admits(node, partner)) return;
  const Index first = node * length_;
  Index place = first + length_ - 1;
  for (; place > first && score < scores_[place - 1]; --place) {
    scores_[place] = scores_[place - 1];
    partners_[place] = partners_[place - 1];
    signs_[place] = signs_[place - 1];
  }
  scores_[place] = score;
  partners_[place] = partner;
  signs_[place] = static_cast<std::int8_t>(sign);
  thresholds_[node] = scores_[first + length_ - 1];
}

std::vector<Edge> Shortlists::edges_at(Node node) const {
  std::vector<Edge> found;
  for (Index k = node * length_; k < (node + 1) * length_ && partners_[k] >= 0; ++k) {
    found.push_back(edge_between(node, partners_[k], signs_[k]));
  }
  return found;
}

std::vector<WeightedEdge> Shortlists::candidates() const {
  std::vector<WeightedEdge> pairs;
  pairs.reserve(partners_.size());
  for (Index k = 0; k < std::ssize(partners_); ++k) {
    const auto node = static_cast<Node>(k / length_);
    if (partners_[k] >= 0) pairs.push_back({edge_between(node, partners_[k], signs_[k]), 0});
  }
  return pairs;
}

}  // namespace fiedler
