// Seeded models as they occur: sampled fast, seen through few sensors, in the units of their field. The
// networks are made up. None has inputs.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "support/problem.h"
#include "support/random.h"

namespace support {

struct RealModel {
  std::string description;
  System system;
  // How many directions a filter with no prior never determines, in exact arithmetic and with zeros for the
  // entries that are only rounding. Others may be seen very weakly. Empty if the construction does not tell.
  std::optional<int> unseen;
  System meant{};  // if `system` has rounding for zeros, the same with the zeros
};

// How a model in continuous time is sampled and read.
struct Sampling {
  // A model with algebraic equations has no exponential, and takes backward Euler for it.
  enum Method { exponential, backward_euler, trapezoid };
  Method method = backward_euler;
  double step = 0.01;  // in units of the family's own time scale, so that 1 is slow and 1e-6 very fast
  int sensors = 1;     // or as many as there are places for
};

// Lightly damped, of distinct frequencies. Each sensor reads a mixture of the positions. 2 count states.
RealModel oscillators(int count, const Sampling& sampling, Random& random);
// Masses between two walls. A rigid `bar` from the first to the last makes it of index 3, and needs three
// masses. The states are the positions, the velocities and the force in the bar.
RealModel mass_chain(int masses, bool bar, const Sampling& sampling, Random& random);
// An RLC line in SI units, with thermal noise. Index 0 has 2 states a section. Indices 1 and 2 come from
// nodal analysis, and have 3 a section and 2 more.
RealModel ladder(int sections, int index, const Sampling& sampling, Random& random);
// Swing equations of at least 4 buses, read by line flows, and by one angle if there is a `reference`. Every
// third bus has a generator; for the exponential all have. The states are the angles and generator speeds.
RealModel power_swing(int buses, bool reference, const Sampling& sampling, Random& random);
// Incompressible flow in a box of cells x (cells + 1), on a staggered grid: index 2, about 3 cells² states.
// Unless one pressure is `pinned`, their level is in no equation and one equation is redundant.
RealModel stokes_flow(int cells, bool pinned, const Sampling& sampling, Random& random);

// The angles of at least 4 buses whose injections drift or are exactly zero. Without a `reference` bus the
// common angle is in no equation.
RealModel power_tracking(int buses, bool reference, int sensors, Random& random);
// Mass balances of at least 3 junctions between a reservoir and a tank, in SI units, `step` seconds apart.
// Flows have no equations of their own. `redundant` adds the sum of all balances.
struct Loops {
  int metered = 0;
  int unmetered = 0;
};
RealModel water_balance(int junctions, Loops loops, bool redundant, double step, Random& random);

// A local linear trend and `count` <= period / 2 harmonics, with sines and cosines as they are computed.
// The harmonics are `fixed` or drift. 2 + 2 count states.
RealModel trend_and_harmonics(int count, double period, bool fixed);
// A level and seasonal dummies. `period` states.
RealModel seasonal_dummies(int period);
// ARIMA (0,1,1)(0,1,1), with R = 0. period + 2 states.
RealModel seasonal_arima(int period, Random& random);

// Replaces the zeros of A and E by rounding, as a matrix exponential or a QZ leaves it: at most 2^-52 of the
// largest entry in the same matrix, in the same row of [E A], and in the same column of [E; A].
RealModel with_rounding(RealModel model, Random& random);

// Any of the above, of at most `most_states` >= 12 states. Small ones are drawn more often.
RealModel random_real_model(std::uint64_t seed, int most_states);

// A row for each of the times 1..steps.
struct Simulation {
  Mat states;
  Mat readings;
};
// With no inputs and no S, from x(0) = `start`, or zero. Exact equations hold to rounding, and what the
// equations leave open is drawn at random. E x(k) must be able to meet any step.
Simulation simulate(const System& system, int steps, Random& random, const Mat& start = {});

}  // namespace support
