// Learns the chain behind a random walk, with no Python involved.
#include <cmath>
#include <exception>
#include <iostream>
#include <random>

#include "fiedler/runtime/run.hpp"
#include "fiedler/solvers/solve.hpp"

int main() try {
  const int n_nodes = 8;
  const int n_samples = 50;
  std::mt19937 generator(0);
  std::normal_distribution<double> step;
  fiedler::NodeMatrix samples(n_nodes, n_samples);
  for (double& value : samples.reshaped()) value = step(generator);
  for (int i = 1; i < n_nodes; ++i) samples.row(i) += samples.row(i - 1);

  fiedler::Problem problem;
  problem.moments = {.factor = samples / std::sqrt(n_samples),
                     .noise = fiedler::Vector::Zero(n_nodes)};
  problem.coefficients = {.alpha = 1, .beta = 0.1, .gamma = 0.1, .mu = 0.1};
  problem.fit_alpha = true;

  const fiedler::RunScope threads(2);
  const fiedler::Solution solution = fiedler::solve(problem, fiedler::Method::kNewton);
  for (const fiedler::Edge edge : solution.graph.edges) std::cout << edge.i << '-' << edge.j << ' ';
  std::cout << "\nFiedler value " << solution.fiedler.value << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
