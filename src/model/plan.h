// A reduction that serves many steps, laid out for the kernels.
//
// When the unknown directions have settled and every innovation receives new noise, the reduction depends on
// the model alone. Its noise is made triangular once, and a step is then one kernels::Sweep.
#pragma once

#include <vector>

#include "kernels/kernels.h"
#include "model/system.h"

namespace dkf {

struct Plan {
  static constexpr Index needed =
      -1;  // in `reading_rows`: the reduction solves for a state with this reading
  static constexpr Index dropped = -2;  // the plan was made without it

  bool made = false;
  bool usable = false;
  Index before = 0;  // entries of the state before the step
  Matrix N;          // its unknown directions, which the step leaves as they are

  Index unknown_after = 0;  // how many there are after it, even if the plan is not usable

  Index innovations = 0;
  Index states = 0;
  // For a link, the unknown variables λ before the step follow the states as so many more.
  bool linked = false;
  Index latents = 0;
  Matrix directions;      // [carried lost]
  Matrix terms;           // of KY, not padded; no columns if nothing cancelled
  bool singular = false;  // whether the noise alone leaves L singular
  Matrix KY;              // padded, as are the next two
  Matrix T;
  Matrix floor;          // the variance that noise alone gives each state
  kernels::Sweep sweep;  // each step fills in what differs, in place: a copy would show in its time
  double log_constant = 0.0;
  std::vector<Index> reading_rows;  // the innovation that holds each reading
  std::vector<bool> coupled;        // whether an innovation's column of T has more than its pivot
  std::vector<Index>
      quiet_rows;  // padded rows of states that sum several terms and get no noise of their own

  [[nodiscard]] Index height() const { return KY.rows(); }
  [[nodiscard]] Index first() const { return height() - innovations - states - latents; }
  [[nodiscard]] Index first_state() const { return first() + innovations; }

  void reserve(const Shape& shape, Index most_before);
};

// How many pivots of a triangular factor are so small beside the variance of their row that it may be
// singular.
inline Index dead_pivots(ConstMatrixView L, ConstVector variances) {
  Index count = 0;
  for (Index i = 0; i < L.rows(); ++i)
    count += L(i, i) * L(i, i) <= tolerance::cancellation * variances[i] ? 1 : 0;
  return count;
}

// A step without the readings that are NaN in y. The system cannot be redundant.
void plan_step(System& system, Index d_present, ConstMatrixView N, ConstVector y, bool linked, Plan& plan,
               Workspace& work);

// These two need no elimination, and rewrite only what depends on the `changed` parts if the plan is made.
// A step without any readings, for E = I and no unknown inputs or directions:
void plan_prediction(const System& system, Parts changed, Plan& plan, Workspace& work);
// An observe with a definite R, of a state with `states` entries whose unknown directions it does not see:
void plan_observe(const System& system, Index states, Parts changed, Plan& plan, Workspace& work);

}  // namespace dkf
