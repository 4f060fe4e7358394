// Solves a boundary problem as one sparse least-squares problem.
#pragma once

#include <optional>

#include "boundary/problem.h"

namespace dkf::boundary {

struct AtOnce {
  Trajectory trajectory;
  // The means are refined, but the covariances cannot be. Unknown directions and redundant exact equations
  // may cost them half their digits.
  bool rough_covariances = false;
};

// Nothing if it cannot tell what is determined, as where a direction fades out along the interval
// (directions.h). Refuses a contradiction.
std::optional<AtOnce> solve_at_once(const TwoPointProblem& problem, Contents contents);

}  // namespace dkf::boundary
