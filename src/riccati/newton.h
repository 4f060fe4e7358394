// Verifies an approximate solution, improves it by Newton's method, and estimates its error.
#pragma once

#include <algorithm>
#include <optional>

#include "algebra/expressions.h"
#include "riccati/reduced.h"

namespace dkf::riccati {

// The first two are relative to the largest entry of P in the caller's units.
struct Quality {
  double residual = 0.0;
  double error = 0.0;
  // The error relative to the spread of each state.
  double by_state = 0.0;
  // The error that rounding the data may cause, relative to those spreads.
  double sensitivity = 0.0;
  // The transition dies out within 2 to this power steps.
  int memory = 0;
  // The one test of acceptance: whether P is as accurate as is worth while.
  bool accepted = false;

  [[nodiscard]] double worst() const { return std::max(error, by_state); }
  [[nodiscard]] bool better_than(const Quality& other) const {
    return accepted != other.accepted ? accepted : worst() < other.worst();
  }
};

struct Verified {
  Matrix P;
  Gain gain;  // its transition is stable
  Quality quality;
};

// Nothing unless P gives a transition that is stable once it is multiplied by `damping`. A state here is
// 2^units[i] in the caller's units.
std::optional<Verified> refine(const InvariantSystem& system, const Reduced& reduced, Matrix P,
                               const algebra::Exponents& units, double damping);

// How far P is from the covariance that this gain gives. Nothing if its transition is not stable, or, for a
// `marginal` one, if it grows; the error is then only that which one step shows.
std::optional<Quality> assess(const InvariantSystem& system, const Gain& gain, const Matrix& P,
                              const algebra::Exponents& units, bool marginal);

}  // namespace dkf::riccati
