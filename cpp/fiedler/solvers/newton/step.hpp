#pragma once

#include "fiedler/solvers/newton/point.hpp"

namespace fiedler {

struct NewtonStep {
  Vector weights;  // the change of each weight of the working set; w + change ≥ 0
  double alpha = 0;
  double slope = 0;  // the derivative of the smoothed h along the step, below zero
};

// Minimises the quadratic model of the smoothed h at `point` over w ≥ 0 on its working set, and
// over α if that is fitted. It stops when what is left to gain is the share `forcing` of what it
// has.
NewtonStep newton_step(const Point& point, const Incidence& incidence, const Problem& problem,
                       double forcing);

}  // namespace fiedler
