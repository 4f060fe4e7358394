// First answers to the reduced equation, for refine() to verify. Each gives nothing if it breaks down, and
// works best in units where P is about I.
#pragma once

#include <optional>

#include "riccati/reduced.h"
#include "riccati/thresholds.h"

namespace dkf::riccati {

// The limit of the recursion from P = 0. It needs an invertible R, and is the stabilizing solution only if
// noise reaches every unstable mode. Nothing unless it forgets its start, as no stable gain could follow.
std::optional<Matrix> by_doubling(const Reduced& equation, int most_rounds = threshold::most_rounds);

// The limit of the recursion from P = I, which needs neither, with a little more noise in every direction.
// That moves the poles away from the unit circle, and gives a stable gain from which Newton's method can
// descend.
std::optional<Matrix> by_shifted_doubling(const Reduced& equation);

// From the stable deflating subspace of the equation's pencil. Throws if LAPACK fails.
std::optional<Matrix> by_qz(const Reduced& equation, Workspace& work);

// The eigenvalues of that pencil: the poles and their reciprocals.
Eigenvalues pencil_eigenvalues(const Reduced& equation, Workspace& work);

}  // namespace dkf::riccati
