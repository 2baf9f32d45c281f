#include "fiedler/networks/central_tree.hpp"

#include <functional>
#include <limits>
#include <queue>
#include <utility>

#include "fiedler/runtime/run.hpp"

namespace fiedler {
namespace {

struct ShortestPaths {
  Vector distances;
  std::vector<Index> last_edges;  // −1 at the root
};

// Dijkstra's algorithm.
ShortestPaths shortest_paths(const Multigraph& graph, const Incidence& incidence, Node root) {
  ShortestPaths paths{Vector::Constant(graph.n_nodes, std::numeric_limits<double>::infinity()),
                      std::vector<Index>(graph.n_nodes, -1)};
  using Arrival = std::pair<double, Node>;
  std::priority_queue<Arrival, std::vector<Arrival>, std::greater<>> queue;
  paths.distances[root] = 0;
  queue.emplace(0, root);
  for (Index step = 0; !queue.empty(); ++step) {
    checkpoint_at(step);
    const auto [distance, node] = queue.top();
    queue.pop();
    if (distance > paths.distances[node]) continue;
    for (Index slot = incidence.start[node]; slot < incidence.start[node + 1]; ++slot) {
      const Node next = incidence.neighbour[slot];
      const double through = distance + 1 / graph.weights[incidence.edge[slot]];
      if (through >= paths.distances[next]) continue;
      paths.distances[next] = through;
      paths.last_edges[next] = incidence.edge[slot];
      queue.emplace(through, next);
    }
  }
  return paths;
}

}  // namespace

Vector central_tree(const Multigraph& graph, const Random& random) {
  constexpr int kSampledNodes = 16;  // the root has the least total distance to these
  const Incidence incidence(graph.n_nodes, graph.edges);
  Vector totals = Vector::Zero(graph.n_nodes);
  for (int k = 0; k < kSampledNodes; ++k) {
    const auto node = static_cast<Node>(random.bits(k) % graph.n_nodes);
    Vector distances = shortest_paths(graph, incidence, node).distances;
    distances[node] = distances.mean();  // or the sampled nodes would look central
    totals += distances;
  }
  Node root = 0;
  totals.minCoeff(&root);
  Vector marks = Vector::Zero(graph.size());
  for (const Index e : shortest_paths(graph, incidence, root).last_edges) {
    if (e >= 0) marks[e] = 1;
  }
  return marks;
}

}  // namespace fiedler
