// Thins the pose graph of a robot that drives four laps of a circuit.
#include <exception>
#include <iostream>
#include <vector>

#include "fiedler/networks/networks.hpp"
#include "fiedler/runtime/run.hpp"

int main() try {
  const fiedler::Node lap = 50;
  fiedler::Multigraph graph;
  graph.n_nodes = 4 * lap;

  // The odometry joins each pose to the next, and must stay.
  std::vector<fiedler::Index> odometry;
  for (fiedler::Node pose = 0; pose + 1 < graph.n_nodes; ++pose) {
    odometry.push_back(graph.size());
    graph.edges.push_back({pose, pose + 1});
  }
  // A loop closure joins a pose to the same place on the next lap.
  for (fiedler::Node pose = 0; pose + lap < graph.n_nodes; ++pose) {
    graph.edges.push_back({pose, pose + lap});
  }
  graph.weights = fiedler::Vector::Ones(graph.size());

  const fiedler::RunScope threads(2);
  const fiedler::Selection thin = fiedler::sparsify(graph, std::ssize(odometry) + 15, odometry);
  std::cout << "Kept " << thin.indices.size() << " of " << graph.size() << " edges\n"
            << "Fiedler value " << thin.fiedler.value << ", upper bound " << thin.upper_bound
            << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
