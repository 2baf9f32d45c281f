#include <doctest/doctest.h>

#include <bit>
#include <cmath>
#include <numbers>
#include <stdexcept>
#include <thread>

#include "fiedler/runtime/run.hpp"
#include "fiedler/spectral/cheeger_tree.hpp"
#include "fiedler/spectral/lanczos.hpp"
#include "fiedler/spectral/sweep_cut.hpp"
#include "shapes.hpp"

namespace fiedler {
namespace {

// Empty if Lanczos gave up.
Vector lowest_values(const Graph& graph, Index count, Index max_products) {
  const auto pairs = lowest_eigenpairs(sparse_laplacian(graph), count, 1e-9, max_products);
  return pairs ? pairs->values : Vector();
}

double cheeger_constant(const Graph& graph) {
  double least = INFINITY;
  for (unsigned set = 1; set < 1U << graph.n_nodes; ++set) {
    if (2 * std::popcount(set) > graph.n_nodes) continue;
    double boundary = 0;
    for (Index e = 0; e < graph.size(); ++e) {
      boundary += graph.weights[e] * (((set >> graph.edges[e].i) ^ (set >> graph.edges[e].j)) & 1);
    }
    least = std::min(least, boundary / std::popcount(set));
  }
  return least;
}

// Checks the shape of the tree on the way.
int depth_of(const CheegerTree& tree, Node leaf_size) {
  const std::vector<Part>& parts = tree.parts();
  std::vector<Node> nodes = tree.order();
  std::ranges::sort(nodes);
  bool sound = parts[0].begin == 0 && parts[0].end == std::ssize(nodes);
  for (Node v = 0; v < std::ssize(nodes); ++v) sound &= nodes[v] == v;
  std::vector<int> depth(parts.size());
  for (Node p = 0; p < std::ssize(parts); ++p) {
    const auto [begin, end, left, right] = parts[p];
    sound &= begin < end && parts[p].is_leaf() == (end - begin <= leaf_size);
    if (parts[p].is_leaf()) continue;
    sound &= left > p && right > p && parts[left].begin == begin &&
             parts[left].end == parts[right].begin && parts[right].end == end;
    depth[left] = depth[right] = depth[p] + 1;
  }
  CHECK(sound);
  return std::ranges::max(depth);
}

double share_of_edges_between_leaves(const Graph& graph, Node leaf_size) {
  const CheegerTree tree(graph, leaf_size);
  std::vector<Node> leaf(graph.n_nodes);
  for (const Part& part : tree.parts()) {
    for (Node k = part.begin; k < part.end; ++k) leaf[tree.order()[k]] = part.begin;
  }
  const auto crosses = [&](Edge edge) { return leaf[edge.i] != leaf[edge.j]; };
  return static_cast<double>(std::ranges::count_if(graph.edges, crosses)) / graph.size();
}

TEST_CASE("Lanczos finds the spectrum of a path, in any units") {
  for (const Node n : {4, 30, 90}) {
    for (const double unit : {1e-12, 1.0, 1e12}) {
      Graph graph = shapes::path(n);
      graph.weights *= unit;
      const Vector values = lowest_values(graph, 3, 5000);
      REQUIRE(values.size() == 3);
      for (int k = 0; k < 3; ++k) {
        CHECK(values[k] / unit ==
              doctest::Approx(2 - 2 * std::cos((k + 1) * std::numbers::pi / n)));
      }
    }
  }
}

TEST_CASE("Lanczos returns a true value or nothing") {
  CHECK(lowest_values(shapes::path(3000), 1, 50).size() == 0);
  for (const double value : lowest_values(shapes::ring(61, 30), 2, 500)) {
    CHECK(value == doctest::Approx(61));
  }
  for (const double value : lowest_values(shapes::star(80), 2, 500)) {
    CHECK(value == doctest::Approx(1));
  }
  CHECK(lowest_values(Graph{50, {}, {}}, 2, 500).isZero());
  CHECK_THROWS_AS(lowest_values(shapes::path(3), 3, 50), std::invalid_argument);
}

TEST_CASE("Cheeger's inequality holds, and the sweep cut meets its upper bound") {
  for (unsigned seed = 0; seed < 100; ++seed) {
    const Graph graph = shapes::random(4 + seed % 8, 1 + seed % 3, seed);
    const Spectrum pairs = whole_spectrum(graph);
    const double constant = cheeger_constant(graph);
    const double swept = sweep_cut(sparse_laplacian(graph), pairs.vectors.col(0), 1).ratio;
    CHECK(pairs.values[0] / 2 <= constant + 1e-12);
    CHECK(constant <= swept + 1e-12);
    CHECK(swept <= std::sqrt(2 * pairs.values[0] * weighted_degrees(graph).maxCoeff()) + 1e-12);
  }
}

TEST_CASE("the tree is shallow on stars, paths, cliques and scattered components") {
  constexpr Node n = 2000;
  const Graph triples = shapes::from_rule(n, 1, [](Node v, int) { return v - v % 3; });
  const Graph doubling = shapes::from_rule(
      n, 1, [](Node v, int) { return static_cast<Node>(std::bit_floor<unsigned>(v)); });
  Graph steep = shapes::path(n);
  for (Index e = 0; e < steep.size(); ++e) steep.weights[e] = std::pow(0.8, e);
  for (const Graph& graph : {shapes::star(n), shapes::shuffled(shapes::path(n)), triples, doubling,
                             steep, Graph{n, {}, {}}, shapes::ring(101, 50), shapes::path(1)}) {
    for (const Node leaf_size : {1, 16}) {
      CHECK(depth_of(CheegerTree(graph, leaf_size), leaf_size) <= 2 * std::log2(n));
    }
  }
  CHECK_THROWS_AS(CheegerTree(triples, 0), std::invalid_argument);
}

TEST_CASE("leaves are local whatever the labels") {
  // Arcs of 40 nodes would cut 5% of this ring, and squares of 6 × 6 cut 17% of a grid.
  CHECK(share_of_edges_between_leaves(shapes::shuffled(shapes::ring(5000, 3)), 64) < 0.06);
  CHECK(share_of_edges_between_leaves(shapes::shuffled(shapes::grid(70)), 64) < 0.19);
}

TEST_CASE("the tree is the same on any number of threads") {
  const Graph graph = shapes::random(3000, 3, 7);
  const auto order_on = [&](int n_threads) {
    const RunScope scope(n_threads);
    return CheegerTree(graph, 32).order();
  };
  CHECK(order_on(1) == order_on(3));
}

TEST_CASE("an exception inside a task reaches the caller") {
  const RunScope scope(2, [](double) { throw std::runtime_error("stop"); });
  std::this_thread::sleep_for(std::chrono::milliseconds(60));  // the observer is now due
  CHECK_THROWS_WITH(CheegerTree(shapes::ring(5000, 2), 16), "stop");
}

}  // namespace
}  // namespace fiedler
