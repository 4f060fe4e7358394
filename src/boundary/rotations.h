// Plane rotations that reveal rank, on matrices that remember what cancelled.
#pragma once

#include "linalg/tracked.h"

namespace dkf::boundary {

enum class PivotChoice {
  all,
  sure  // stops before one that is small beside the terms of its row, and so would give uncertain angles
};

// Rotates the columns of A until as few of them as possible are not zero in the first `count` rows. Those
// come first, and the result lists the row of each one's pivot: the later columns are zero there.
//
// Each pivot is the largest entry left, and a rotation changes a small column in proportion to its own size,
// so columns of very different sizes all keep their digits. Rounding is set to zero in the first `cleared`
// rows, and only tracked in the others.
Indices rotate_to_echelon(Tracked A, Index count, Index cleared, PivotChoice which, Workspace& work);

}  // namespace dkf::boundary
