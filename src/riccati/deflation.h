// Takes off a system what no iteration can handle, and carries the solution of the rest back.
#pragma once

#include <functional>

#include "analysis/noiseless.h"
#include "riccati/solve.h"

namespace dkf::riccati {

using Solve = std::function<Solution(const InvariantSystem&)>;

// Leaves out the directions that are never determined, which are the first block of `structure`.
Solution solve_determined(const InvariantSystem& given, const analysis::Decomposition& structure,
                          const Solve& solve_rest, Request request, Workspace& work);

// Solves the noisy block, and gives the others no variance and a stable gain.
Solution solve_around(const InvariantSystem& given, const analysis::NoiselessPart& part,
                      const Solve& solve_rest, Request request, Workspace& work);

}  // namespace dkf::riccati
