// The forward pass: a generalized least-squares problem, solved a stage at a time in the implicit form of
// Paige, which inverts neither a covariance nor a transition.
//
// The front. All that the stages so far say about z = [x; copy] is T z = b + L ε, with ε ~ N(0, I). T has
// full row rank and is never inverted. A direction that is unknown is in its null space, and an exact
// equation has a zero row of L. For x(k) = a x(k-1), a front t x + s copy = b becomes (t x⁺ + a s copy) / r =
// a b / r, with r = hypot(t, a). So a mode that grows makes T small, where a filter's covariance would
// overflow.
//
// One stage. Its rows M [before; after; copy] = b + W e go below the front. Rotations of the rows leave the
// set of solutions as it is, and bring the left side to echelon form, with z⁺ = [after; copy]:
//
//   [ R  S  ]              [ b1 ]   [ W1 ]
//   [ 0  T⁺ ] [before]  =  [ b2 ] + [ W2 ] [ε]
//   [ 0  0  ] [  z⁺  ]     [ b3 ]   [ W3 ] [e]
//
// Rotations of the noises, [ε; e] = Θ [ν; ε⁺; ρ], leave them standard normal. They give an LQ factorization:
//
//   [ W1 ]       [ X1  Y1  V1 ]
//   [ W2 ] Θ  =  [ X2  L⁺  0  ]
//   [ W3 ]       [ Σ   0   0  ]
//
// The three block rows are then read from the last:
//
//   3. 0 = b3 + Σ ν fixes the innovation ν. This is the measurement update. Rows that Σ does not reach are
//      redundant, and their b3 must vanish.
//   2. T⁺ z⁺ = (b2 + X2 ν) + L⁺ ε⁺ is the next front. It holds all that later stages can involve.
//   1. R before = b1 + X1 ν + Y1 ε⁺ + V1 ρ - S z⁺ can be met for any z⁺, so it says nothing about z⁺, and no
//      later stage says anything about ρ. With the rows of Θ that give ε, it is the link that the backward
//      pass follows. A column of R without a pivot is a variable that stays unknown.
//
// Ranks. Beside each entry stand its terms: a size whose rounding is about the entry's error
// (linalg/tracked.h, and rotations.cpp for a rotation). Scaling a row or a column scales both, so decisions
// are free of units.
//
// The clamps. Within a stage the terms are bounds. Over many stages bounds compound: each rotation can raise
// them, though orthogonal maps do not magnify the true error. So between stages,
//
//   - the terms of T and of L are held to tolerance::inherited_error times the entry, or the row of L;
//   - but an entry of T that may already be rounding keeps its terms, or it would come to pass for real;
//   - a row of L that has cancelled becomes exactly zero, since it is an exact equation from then on;
//   - the terms of a noisy row are at least 1 / inherited_error, since the holding forgets that a
//     trace of noise came from rows whose noise is 1.
//
// Only an exact recursion that is unstable does magnify rounding, and innovations.h follows that separately.
#pragma once

#include "boundary/chain.h"

namespace dkf::boundary {

// A Tracked that owns its entries.
struct TrackedMatrix {
  Matrix value;
  Matrix terms;

  void assign(Tracked source) {
    value.assign(source.value);
    terms.assign(source.terms);
  }
  [[nodiscard]] Tracked view() { return {value, terms}; }
};

// Keeps `source` for the next stage, with its terms clamped.
void inherit(Tracked source, TrackedMatrix& target);

struct Front {
  TrackedMatrix T;
  Matrix L;
  std::vector<double> L_terms;  // the largest that went into each row
  TrackedMatrix b;
  // Once a row has been redundant: a factor of the rounding in the rows. See innovations.h.
  bool follows_rounding = false;
  Matrix Z;
};

// [z; ε] = map [z⁺; ε⁺] + own [1; ρ] + [free; 0] λ, where ρ is noise that no later stage sees, and λ is
// unknown for good.
struct StageLink {
  TrackedMatrix map;
  Matrix own;
  TrackedMatrix free;
};

struct Findings {
  Index free = 0;
  Index redundant = 0;
  // The most by which a redundant equation fails, relative to its terms.
  double mismatch = 0.0;
};

// Takes the front through the stage, and fills in the link unless it is null. The last stage leaves no
// variable.
Findings advance(Front& front, const Stage& stage, bool last, StageLink* link, Workspace& work);

}  // namespace dkf::boundary
