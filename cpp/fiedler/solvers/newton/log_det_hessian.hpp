#pragma once

#include <variant>

#include "fiedler/solvers/newton/point.hpp"

namespace fiedler {

// The Hessian of −log det in the weights of the working set: (Hd)_e = b_eᵀ Σ L(d) Σ b_e, at O(N)
// an edge. It only steers the step, so it uses single precision unless that would cancel away.
// The point and the incidence must outlive it.
class LogDetHessian {
 public:
  LogDetHessian(const Point& point, const Incidence& incidence, const Vector& resistances);

  Vector times(const Vector& direction);
  Vector alpha_column() const;  // ‖Σb_e‖², the mixed derivative in α and w_e

 private:
  using SingleMatrix = LaplacianOperator<float>::Block;
  template <class Real>
  struct Matrices {  // their rows are padded with zeros
    typename LaplacianOperator<Real>::Block covariance;
    typename LaplacianOperator<Real>::Block image;  // Σ·L(d), of the last product
  };

  const Graph* graph_;
  const Incidence* incidence_;
  std::variant<Matrices<float>, Matrices<double>> matrices_;
};

}  // namespace fiedler
