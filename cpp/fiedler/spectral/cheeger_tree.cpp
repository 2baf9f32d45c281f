#include "fiedler/spectral/cheeger_tree.hpp"

#include <array>
#include <memory>
#include <numeric>
#include <stdexcept>

#include "fiedler/runtime/parallel.hpp"
#include "fiedler/spectral/sweep_cut.hpp"

namespace fiedler {
namespace {

constexpr Node kTaskFrom = 256;  // nodes; a smaller part is cut in about a millisecond

// A cut is named by the place in the order where it falls, which no other cut shares. So tasks
// write to places of their own, and none waits for another.
struct Splitter {
  // Orders the nodes from `begin` on, whose Laplacian this is, and stores the place of their cut.
  void split(const SparseMatrix& laplacian, Node begin, Node* place) {
    const Node n = laplacian.rows();
    const Cut cut = cheeger_cut(laplacian);
    const std::vector<Node> before(order.begin() + begin, order.begin() + begin + n);
    for (Node k = 0; k < n; ++k) order[begin + k] = before[cut.order[k]];
    *place = begin + cut.size;

    for (const int side : {0, 1}) {
      const Node first = side == 0 ? 0 : cut.size;
      const Node size = side == 0 ? cut.size : n - cut.size;
      if (size <= leaf_size) continue;
      std::vector<Node> label(n, -1);
      for (Node k = 0; k < size; ++k) label[cut.order[first + k]] = k;
      const auto half = std::make_shared<const SparseMatrix>(quotient(laplacian, label, size));
      Node* const below = &cuts_below[*place][side];
#pragma omp task firstprivate(half, begin, first, below) if (size >= kTaskFrom)
      relay.run([&] { split(*half, begin + first, below); });
    }
  }

  std::vector<Node>& order;
  Node leaf_size;
  std::vector<std::array<Node, 2>> cuts_below;  // on either side of each cut; 0 in a leaf
  ExceptionRelay relay;
};

}  // namespace

CheegerTree::CheegerTree(const Graph& graph, Node leaf_size)
    : order_(graph.n_nodes), parts_{{0, graph.n_nodes}} {
  if (leaf_size < 1) throw std::invalid_argument("leaf_size must be 1 or more");
  if (!graph.weights.allFinite()) throw std::invalid_argument("the weights must be finite");
  const Node n = graph.n_nodes;
  std::iota(order_.begin(), order_.end(), 0);
  if (n <= leaf_size) return;

  Splitter splitter{order_, leaf_size, std::vector<std::array<Node, 2>>(n), {}};
  std::vector<Node> cuts(1);  // of each part
  // The calling thread makes the longest cut, since only its checkpoints are heard.
#pragma omp parallel if (n >= 2 * kTaskFrom)
#pragma omp master
  splitter.relay.run([&] { splitter.split(sparse_laplacian(graph), 0, cuts.data()); });
  splitter.relay.rethrow();

  for (Index p = 0; p < std::ssize(parts_); ++p) {
    const Part part = parts_[p];
    const Node cut = cuts[p];
    if (cut == 0) continue;
    parts_[p].left = static_cast<Node>(parts_.size());
    parts_[p].right = parts_[p].left + 1;
    parts_.insert(parts_.end(), {{part.begin, cut}, {cut, part.end}});
    cuts.insert(cuts.end(), splitter.cuts_below[cut].begin(), splitter.cuts_below[cut].end());
  }
}

}  // namespace fiedler
