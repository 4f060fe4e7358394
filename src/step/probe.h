// The roundoff probe watches the rounding in directions of zero variance.
//
// The filter is stable in whatever noise reaches. But where exact equations alone determine a state through
// an unstable recursion, its rounding grows at every step while its variance stays zero. So while L is
// singular, a sample of the rounding goes through each step as one more mean, at a cost of O(n²).
// Belief::probe holds, for each state: the sample, in units of one rounding; the largest size that the state
// has had; and the size of the sample when it first rose far above that, or zero.
#pragma once

#include "model/equations.h"
#include "model/notice.h"
#include "step/belief.h"

namespace dkf {

// `inherited` is what the step made of the sample before, and `deviation` holds the norms of the rows of the
// new L. Returns the states in which the rounding has grown out of hand.
Inaccuracy carry_probe(const Belief& before, ConstVector inherited, ConstVector deviation, Index time,
                       Belief& after);

// Whether the sample has risen far, so that a variance may be nothing but rounding.
bool probe_has_grown(const Belief& belief);

// Whether a new belief misses an equation that has no noise and doesn't involve the state before.
Inaccuracy misses_exact_equation(const Equations& equations, ConstVector data, const Belief& after,
                                 ConstVector deviation);

}  // namespace dkf
