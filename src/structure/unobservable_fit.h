// Newton's method for a subspace V with K V ⊆ F V.
//
// Each round of a staircase magnifies rounding by the ratio of an unobservable mode to the seen ones. The
// subspace itself is well conditioned as long as no seen mode is nearly unobservable, so a few steps win
// those digits back.
#pragma once

#include "linalg/elimination.h"
#include "model/equations.h"

namespace dkf {

// V is the null space of `constraints`, which have the identity in the columns `echelon.pivots`. Returns
// whether V now has the property to rounding; if not, the constraints are spoilt. Their zeros stay zero.
// `sizes` are those of the states, and `least` is that of PivotScales, for the rank of F V.
bool make_invariant(const Equations& equations, Tracked constraints, const Echelon& echelon,
                    Span<const Level> sizes, double least, Workspace& work);

// F V M = K V, for independent columns V.
struct Transition {
  Tracked M;
  Tracked fresh;  // the null space of F V
  bool fits;      // whether K V ⊆ F V
};
// `sizes` are those of the coordinates in V. `least` is that of PivotScales, for the rank of F V.
Transition transition_on(const Equations& equations, Tracked V, Span<const Level> sizes, double least,
                         double roundings, Workspace& work);

}  // namespace dkf
