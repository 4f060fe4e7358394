// The unobservable modes that the constraints of a DAE leave in its discrete model: the pressure in a flow,
// the force in a bar, and whatever violates the constraint at the start.
//
// A one-step method puts them all at one point z, which is 0 for backward Euler and -1 for the trapezoid. The
// other modes of a model that is sampled fast lie near 1, so each round of a staircase would magnify the
// rounding along these by the sampling rate, until they look observed. From the other end they take only as
// many rounds as the model's index: Z(0) = 0, and Z(j + 1) is what K - z F takes into F Z(j).
#pragma once

#include "linalg/elimination.h"
#include "model/equations.h"

namespace dkf {

// The equations for the state modulo those directions.
struct Quotient {
  Tracked FK;           // [F K]
  Tracked coordinates;  // rows that take x to that state. They have the identity in the columns `states`.
  Indices states;
  Span<Level> sizes;
  MatrixView modes;  // a basis of the directions
  // For each, the last round that a step takes it into. That is its own at z, and the one before at zero.
  struct Rounds {
    Index own;
    Index reached;
  };
  Span<Rounds> rounds;
  Index round = 0;  // how many there have been

  [[nodiscard]] Equations equations() const {
    return {FK.value.col_range(0, states.size()), FK.value.col_range(states.size(), states.size()), {}, {}};
  }
};

// `sizes` are the typical magnitudes of the entries of x, which has the same size before and after the step.
Quotient without_constraint_modes(const Equations& equations, Span<const Level> sizes, Workspace& work);

}  // namespace dkf
