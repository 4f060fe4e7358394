// The unobservable subspace as the span of the modes that no constraint sees (the test of Popov, Belevitch
// and Hautus).
//
// A staircase keeps exact zeros and tiny entries, but its rounding piles up from stair to stair. That of an
// eigenvector does not, however fast the model is sampled and however few its sensors. But it is small only
// in norm, so what this finds is a proposal, which must fit the model entry by entry.
#pragma once

#include <optional>

#include "structure/unknown.h"
#include "structure/unobservable_staircase.h"

namespace dkf {

// For a recurrence without ω. Nothing if there are fewer than `least` such modes, which is positive, or if
// they don't fit.
std::optional<Basis> unseen_modes(const Recurrence& recurrence, Index least, Workspace& work);

}  // namespace dkf
