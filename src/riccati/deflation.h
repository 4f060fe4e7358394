// Takes off a system what no iteration can handle, and carries the solution of the rest back.
#pragma once

#include <functional>

#include "analysis/decomposition.h"
#include "riccati/solve.h"

namespace dkf::riccati {

using Solve = std::function<Solution(const InvariantSystem&)>;

// Leaves out the directions that are never determined, which are the first block of `structure`.
Solution solve_determined(const InvariantSystem& given, const analysis::Decomposition& structure,
                          const Solve& solve_rest, Request request, Workspace& work);

// Equations that no noise reaches, and the states that they make known exactly. With orthonormal bases of
// these the system is block upper triangular:
//
//   [ noisy    *       *    ]     Noiseless unstable modes count as noisy, since their variance is not zero.
//   [   0   settling   *    ]     Square, with modes in or on the circle.
//   [   0      0   redundant]     More equations than states, and no modes.
struct NoiselessPart {
  analysis::Scaling units;
  analysis::PencilBlock settling;
  analysis::PencilBlock redundant;
  bool marginal = false;
};

// The hidden modes of [z F' - K'; W], for a system whose F has full column rank.
analysis::Decomposition noise_structure(const InvariantSystem& system, Workspace& work);

// The part whose settling block holds the modes in these places. Nothing if it is empty, or if the noise of
// its equations does not cancel in W itself.
std::optional<NoiselessPart> noiseless_part(const InvariantSystem& system,
                                            const analysis::Decomposition& structure,
                                            std::initializer_list<analysis::Place> places, Workspace& work);

// Solves the noisy block, and gives the others no variance and a stable gain.
Solution solve_around(const InvariantSystem& given, const NoiselessPart& part, const Solve& solve_rest,
                      Request request, Workspace& work);

}  // namespace dkf::riccati
