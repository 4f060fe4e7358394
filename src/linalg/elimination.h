// Gauss-Jordan elimination with complete pivoting, which reveals rank in any units.
#pragma once

#include "linalg/pivoting.h"
#include "linalg/tracked.h"

namespace dkf {

struct Echelon {
  Index rank = 0;
  Indices pivots;                // the pivot column of each of the first `rank` rows
  Indices origin;                // where each row that could be a pivot stood at the start
  double log_determinant = 0.0;  // of the pivots
  double clarity = 1.0;          // the least ratio of a pivot to its terms
};

// The rows from which a pivot's column is cleared. Those below it are enough for the rank and the
// determinant.
enum class Reach { all, below };

// Pivots are sought in the leading rows and columns, as many as `scales` has; the others are carried along.
// Afterwards, with the pivot columns gathered on the left,
//
//   [ I  X | . ]   rank rows
//   [ 0  0 | . ]   the other leading rows: each is the row it was, less a combination of the pivot rows
//   [ 0  . | . ]   the carried rows, likewise
//
// `scales` is used up.
Echelon eliminate(Tracked A, PivotScales scales, Workspace& work, Reach reach = Reach::all);

// The same with pivots in the leading `cols` columns, in the scales that typical_sizes() gives them.
Echelon eliminate_balanced(Tracked A, Index cols, Workspace& work, Reach reach = Reach::all);

// The null space of the leading `cols` columns of what eliminate() left: one column for each that is not a
// pivot, with a one in that row.
Tracked null_space(Tracked A, const Echelon& echelon, Index cols, Workspace& work);

// The leading `cols` columns that are not pivots, in order.
Indices free_columns(const Echelon& echelon, Index cols, Workspace& work);

}  // namespace dkf
