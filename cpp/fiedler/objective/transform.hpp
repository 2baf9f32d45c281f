#pragma once

#include <vector>

#include "fiedler/objective/problem.hpp"

namespace fiedler {

// Changes of unit, of node order and of node signs, which leave a problem the same problem.

// Divides S by `unit`. Weights and α grow by that factor, and J falls by N·log(unit).
void change_unit(Problem& problem, double unit);
void restore_unit(Solution& solution, double unit);

// Node order[k] becomes node k.
void reorder(Problem& problem, const std::vector<Node>& order);
void restore_order(Solution& solution, const std::vector<Node>& order);

// An order that depends on S alone. Solvers sweep nodes in turn and stop short of the exact
// optimum, so without it the order of the columns could decide a near tie between two edges.
std::vector<Node> canonical_order(const Moments& moments);

// Multiplies the values of node v by signs[v], and so each edge's sign by those of its ends: the
// switching of a signed graph. Doing it again undoes it.
void switch_signs(Problem& problem, const std::vector<Sign>& signs);
void switch_signs(Graph& graph, const std::vector<Sign>& signs);

// The switching after which no node moves against one reference node. It leads to the same data
// whichever nodes came negated, and it makes a factor that all nodes share the constant vector.
std::vector<Sign> canonical_signs(const Moments& moments);

}  // namespace fiedler
