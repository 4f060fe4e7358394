// The directions of each state that a factored problem leaves unknown.
#pragma once

#include <optional>
#include <vector>

#include "boundary/rows.h"

namespace dkf::boundary {

// An orthonormal basis for each time, in the user's units, or an empty list if all is determined. Nothing if
// a direction fades out along the interval: it may be a mode that is unknown at all times, or one that is
// known and grows, and a solver of the whole cannot tell which.
std::optional<std::vector<Matrix>> unknown_directions(sparse::LeastSquares& solver, const Layout& layout,
                                                      ConstVector units);

}  // namespace dkf::boundary
