// Roundoff entries, where zero is meant: sin π in a seasonal block, or what expm and QZ leave behind.
//
// Cancellation inside the library is tracked, but such an entry arrives as a coefficient like any other, and
// would reveal a state or become a pivot. Size alone can't tell it from a coefficient between states in very
// different units. So an entry counts as roundoff only if it is of rounding size beside its row and its
// column as the user gave them, and something that no change of units alters agrees: the noise, or else the
// mirrored entry. The small entries of an exponential pass those tests in mixed units, and are told by their
// paths.
#pragma once

#include "linalg/workspace.h"
#include "model/model.h"

namespace dkf {

// Returns whether E, A, C, G or H has roundoff entries. If so, `clean` becomes the model with zeros in its
// place.
bool remove_roundoff_entries(const Model& model, Model& clean, Workspace& work);

}  // namespace dkf
