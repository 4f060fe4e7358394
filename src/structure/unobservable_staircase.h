// The staircase reduction that finds the constraints on an unobservable subspace.
#pragma once

#include "structure/constraint_modes.h"

namespace dkf {

// The equations solved for x(k) = Z ω + Φ x(k-1), where ω is free, and the rows that are left over. Each is a
// column, with the coefficients of ω and then those of x(k-1).
struct Recurrence {
  Tracked states;
  Tracked left_over;
  Span<Level> free_sizes;
};

Recurrence recurrence_of(const Quotient& quotient, Workspace& work);

struct Stairs {
  ConstMatrixView constraints;
  bool clear;      // whether no pivot was passed over
  double clarity;  // the least ratio of a pivot to its terms
};

// A staircase, with pivots above `least` of their terms. A constraint c x(k) = 0 either determines some of ω,
// or is a constraint on x(k-1), which in turn must hold for x(k). Each is substituted once, in O(n²).
Stairs climb(const Recurrence& recurrence, Span<const Level> sizes, double least, Workspace& work);

}  // namespace dkf
