// The part of a law that steers toward conditions on later states.
//
// An input may have next to no effect on a condition that is one stage away, as at the far end of a ladder.
// The gain that meets the condition is then huge, and in one factor with the rest of the cost it would leave
// nothing of that. So the cost to go is kept in two parts, |L x|² + |H x|². L ignores the conditions, and H x
// is the effort of meeting them. This is the sweep method of Bryson and Ho (1975, section 5.3) in square-root
// form.
//
// A trajectory computes the effort once, from x(0), and hands it on by orthogonal maps. So it never applies
// the huge gains of the last stages to a rounded state.
#pragma once

#include "linalg/workspace.h"

namespace dkf::control {

// With the effort e = H x(k-1), the optimum is [x(k); u(k)] = unsteered x(k-1) + push e, and H x(k) = onward
// e.
struct Steering {
  Matrix unsteered;
  Matrix push;
  Matrix onward;
};

// The stage's equations allow [x(k); u(k)] = unsteered x(k-1) + choices f, which adds |f|² to the cost. The
// choices act independently on the rows of `conditions`, whose product with x(k) must be zero. Turns the H of
// x(k) into that of x(k-1).
Steering steer(Matrix unsteered, ConstMatrixView choices, ConstMatrixView conditions, Matrix& H,
               Workspace& work);

}  // namespace dkf::control
