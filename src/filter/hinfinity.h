// H∞ filtering (Hsieh 2011) as a view of the Kalman step. Once for each time the mean stays, and
//
//   L ← L (I - M'M)^(-1/2),      M = W^(-1/2) Lz L / γ,
//
// for the signal z = Lz x with weight W. A filter exists while I - M'M is positive definite and Lz N = 0.
#pragma once

#include <cmath>

#include "diffuse/resolved.h"

namespace dkf {

class Signal {
 public:
  // W is empty for the identity. Refuses one that is not definite.
  void set(double gamma, ConstMatrixView Lz, ConstMatrixView W, Workspace& work);

  void set_gamma(double gamma) { gamma_ = gamma; }
  [[nodiscard]] bool inflates() const { return std::isfinite(gamma_); }
  [[nodiscard]] Index size() const { return Lz_.rows(); }

  // The next three refuse a signal that does not fit the state or is not estimable.
  void estimate(const Belief& belief, Vector z, Workspace& work) const;
  // Refuses a level at which no filter exists, and names the least that would do.
  void inflate(const Belief& belief, Index time, Belief& inflated, Workspace& work) const;
  // The level above which inflate() succeeds.
  double least_gamma(const Belief& belief, Workspace& work) const;

 private:
  Resolved require_estimable(const Belief& belief, Workspace& work) const;
  // γ M
  MatrixView weighted_factor(const Belief& belief, Workspace& work) const;

  double gamma_ = 0.0;
  Matrix Lz_;
  Matrix weighted_;  // W^(-1/2) Lz
};

}  // namespace dkf
