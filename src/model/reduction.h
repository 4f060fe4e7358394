// Solves the equations of a step for the new state: Darouach's reduction to an ordinary Kalman filter.
//
// With x(k-1) = ξ + N δ, where δ is unknown, the step F x(k) = K x(k-1) + Y [y; u] + Γ e becomes
//
//   [ F  -K N ] [ x(k) ] = Γ e + K ξ + Y [y; u].
//               [  δ   ]
//
// Eliminating on the left turns the rows on the right into three kinds, each of them linear in (e, ξ, y, u):
//
//   x(k) = state + N⁺ δ⁺
//      δ = old_unknown + carried δ⁺ + lost λ
//      0 = innovations
//
// δ⁺ is unknown at time k, and λ for good. The covariance of ξ serves only to choose the pivots.
#pragma once

#include "model/equations.h"
#include "model/unknown.h"

namespace dkf {

// The blocks of columns of a reduced row.
struct Columns {
  Index noises = 0;     // Γ
  Index states = 0;     // K
  Index data = 0;       // Y
  Index equations = 0;  // if asked for: the combination of the given rows that this row is

  [[nodiscard]] Index total() const { return noises + states + data + equations; }
  [[nodiscard]] Tracked Gamma(Tracked rows) const { return rows.col_range(0, noises); }
  [[nodiscard]] Tracked K(Tracked rows) const { return rows.col_range(noises, states); }
  [[nodiscard]] Tracked KY(Tracked rows) const { return rows.col_range(noises, states + data); }
  [[nodiscard]] Tracked combination(Tracked rows) const {
    return rows.col_range(total() - equations, equations);
  }
};

struct Reduction {
  Columns columns;
  Tracked solved;  // state, then old_unknown
  Tracked innovations;
  Indices innovation_origin;  // the one given row that each innovation holds and no other row does
  Basis unknown;              // [N⁺ 0; carried lost]
  Index states = 0;
  // If N is hidden: how many directions the step leaves unknown anew, and whether they are hidden there too.
  Index fresh = 0;
  bool stays = false;
  bool fills = false;  // whether N⁺ is all that the step makes of the hidden subspace
  // What the changes of variables add to the log-likelihood, when unknown directions are measured by length.
  double log_jacobian = 0.0;

  [[nodiscard]] Tracked state() const { return solved.row_range(0, states); }
  [[nodiscard]] ConstMatrixView N() const {
    return unknown.columns.value.block(0, 0, states, unknown.rank());
  }
  // [carried lost]
  [[nodiscard]] ConstMatrixView old_directions() const {
    return unknown.columns.value.row_range(states, solved.rows() - states);
  }
};

class HiddenSubspace;

// What is known of N beforehand, and so is not left to rounding.
struct Known {
  bool hidden = false;                     // the step determines none of δ
  Index vanishing = 0;                     // K takes so many of its last columns to zero
  const HiddenSubspace* within = nullptr;  // where it is hidden
  bool invariant = false;                  // K N ⊆ F N
  bool untouched = false;                  // it is an observe that sees none of δ, so N stays as it is
  bool counts = true;                      // whether its volume enters the log-likelihood
};

// `deviation` is the standard deviation of each row of the right side, or a stand-in for it, and `spread`
// that of each entry of ξ.
Reduction reduce(const Equations& equations, Tracked N, Known known, ConstVector deviation,
                 ConstVector spread, bool with_combinations, Workspace& work);

// If N⁺ spans what N does, makes it N again, and returns true. Each new basis would add its rounding, and
// nothing holds hidden directions in their place within a larger hidden subspace.
bool keep_basis(const Reduction& reduction, const Equations& equations, ConstMatrixView N, Known known,
                Workspace& work);

// The innovations recombined so that as many as possible receive no new noise. Only those can be redundant.
struct NoiseSplit {
  Indices noisy;   // these innovations, as they were, receive independent noise
  Tracked quiet;   // combinations that receive none, in place of the others
  Tracked states;  // the state rows, less all the noise that the innovations reveal
};
NoiseSplit split_by_noise(const Reduction& reduction, Workspace& work);

// What the log-likelihood gains when the latest equations are taken as the redundant ones, whichever were
// pivots.
double redundant_log_jacobian(Tracked redundant, const Columns& columns, Workspace& work);

}  // namespace dkf
