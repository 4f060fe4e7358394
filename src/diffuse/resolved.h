// What a query sees of a belief: its diffuse variables solved for, on a copy.
#pragma once

#include "diffuse/decision.h"
#include "model/notice.h"
#include "step/belief.h"
#include "structure/unknown.h"

namespace dkf {

Decision decide(const Diffuse& diffuse, Inverse inverse, Workspace& work);

// How free directions move the quantities X δ, which have these standard deviations. A free variable counts
// as barely seen: where that would hardly widen a quantity, the entry is zero.
Tracked motion_of(Tracked X, ConstMatrixView free, ConstVector slack, ConstVector deviation, Workspace& work);

// What the diffuse part adds to some quantities X δ + L ε.
struct Contribution {
  MatrixView factor;  // a column for each row of T
  Vector deviation;   // with that of L ε
  // A basis of the directions in which they are unknown, and then the free directions that no longer move
  // them. The rows below theirs hold the same in δ.
  Basis unknown;
  Inaccuracy inaccuracy;
};
Contribution contribution_to(Tracked X, ConstMatrixView L, const Decision& decision, Workspace& work);

// x = mean + factor e + N λ
struct Resolved {
  ConstMatrixView mean;
  ConstMatrixView factor;  // L, and then a column for each row of T
  ConstMatrixView N;
  Inaccuracy inaccuracy{};
};
// With Inverse::unwanted the factor may be L alone.
Resolved resolve_diffuse(const Belief& belief, Inverse inverse, Workspace& work);
inline Resolved resolve(const Belief& belief, Workspace& work, Inverse inverse = Inverse::wanted) {
  return belief.diffuse.count() > 0 ? resolve_diffuse(belief, inverse, work)
                                    : Resolved{belief.mean, belief.L, belief.N};
}

// These two are less accurate, since a wide direction swamps the others in its rows.
ConstMatrixView square_factor(const Resolved& belief, Workspace& work);
Belief without_diffuse(const Belief& belief, Workspace& work);

// What the sums of a filter lack while it has a diffuse part: an innovation for each free variable, and the
// Jacobian of the integral over the others.
struct Remainder {
  double squares = 0.0;
  Index innovations = 0;
  double log_jacobian = 0.0;
  double condition = 1.0;
  Inaccuracy inaccuracy{};  // of the log-likelihood, and of the smoothed start
};
Remainder remainder_of(const Belief& belief, Workspace& work);

// The parts of a Remainder that the collapse of a diffuse part needs too. It leaves out free directions, by
// their volume at the origin.
double log_volume_at_origin(ConstMatrixView origin, ConstMatrixView directions, Workspace& work);
Inaccuracy inaccuracy_of_start(const Decision& decision, const Diffuse& diffuse);

}  // namespace dkf
