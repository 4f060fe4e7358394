// Holds the filter and the smoother, with no prior, against what needs no rank decision.
#pragma once

#include <cstdint>
#include <string>

#include "support/real_models.h"

namespace support {

struct RealCase {
  RealModel model;
  Simulation data;  // with NaN for the readings that are missing
};

// A series long enough to end the start, from a state that is far from zero. A third have gaps.
RealCase random_real_case(std::uint64_t seed, int most_states);

// Returns the first thing that is wrong, or nothing.
//
// At any size: the states that no reading sees are unknown, those that one reads are known at least as well
// from the first step on, the true states lie within seven standard deviations, and the residual is at most
// that under a prior. Up to `most_referenced` states, the estimates agree with filter_from_wide_prior(), as
// far as that is itself unmoved by errors of 2⁻³⁶ in A and C.
std::string judge_real(const RealCase& c, int most_referenced = 16);

}  // namespace support
