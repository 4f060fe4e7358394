// What the estimator needs of a model, be it dense, sparse or nonlinear: the residuals of one stage,
//
//   w = g(x(k), x(k-1), u)     the equations, in a step only
//   v = y - h(x(k), u)         the readings
//
// their Jacobian, whose 2n columns are x(k-1) and then x(k), and their noise.
#pragma once

#include <memory>

#include "estimator/noise.h"
#include "linalg/error.h"

namespace dkf::estimator {

// DKF_ERR_CALLBACK
inline constexpr Failure callback_failure{-16};

struct Point {
  Index time = 0;
  bool advances = true;  // a step, and not an observe
  ConstVector x{};
  ConstVector before{};
  ConstVector y{};
  ConstVector u{};
};

// Where differences may go, for x(k-1) and then x(k).
struct Neighbourhood {
  ConstVector steps{};  // n
  ConstVector lower{};  // 2n, or empty for no bounds
  ConstVector upper{};
};

struct Request {
  double* residual;  // receives NaN for a missing reading
  double* jacobian;  // null if it is not wanted
  // Whether a point outside the model's domain is an error. If not, evaluate() returns false.
  bool insist;
  Neighbourhood around{};
};

class System {
 public:
  System() = default;
  System(const System&) = delete;
  System& operator=(const System&) = delete;
  virtual ~System() = default;

  virtual bool evaluate(const Point& point, const Request& request, Workspace& work) const = 0;
  // Adds the sizes of the terms of each residual that its Jacobian does not show.
  virtual void add_input_terms(const Point& /*point*/, double* /*terms*/) const {}
  // The Jacobian if it is the same at every point, and else null.
  [[nodiscard]] virtual const double* constant_jacobian(bool /*advances*/) const { return nullptr; }

  [[nodiscard]] const Noise& noise(bool advances) const { return advances ? stepping : observing; }

  Index states = 0;
  Index unknown_inputs = 0;  // the last of the states, which have no prior
  Index equations = 0;
  Index readings = 0;
  Index inputs = -1;  // -1 for any number
  bool linear = false;
  bool dynamic = false;        // and not a snapshot
  bool explicit_next = false;  // g = x(k) - f(x(k-1), u)
  bool differences = false;    // some derivatives are taken by them
  bool full = false;           // the Jacobian has no pattern to exploit
  bool summarized =
      false;        // whether, unless the user says, stages that leave the window enter an arrival cost
  Noise stepping;   // of w and v
  Noise observing;  // of v

 protected:
  // From the Jacobian of w and v, and the three blocks of their covariance. S may have no rows.
  void set_noise(Pattern jacobian, const RowMatrix& Q, const RowMatrix& R, const RowMatrix& S);
};

using SystemPointer = std::shared_ptr<const System>;

}  // namespace dkf::estimator
