// The plan of a multifrontal QR factorization (George and Heath 1980; Davis 2011), from the pattern alone.
//
// The columns are eliminated in an order that keeps R sparse; a column's place in it is its position. A front
// is a dense matrix that eliminates some consecutive positions, its pivots:
//
//                       pivots  border
//   its own rows      [   x       x   ]        [ R11  R12 ]   rows of R
//   its children's    [   x       x   ]   →    [  0    C  ]   the contribution to its parent
//   one for each pivot[   d       0   ]        [  0    0  ]
//
// The last rows hold a diagonal prior, so R11 is square whatever the rank. The rows are sorted by their first
// column, which leaves a staircase of zeros that the reflections skip.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "linalg/workspace.h"
#include "sparse/matrix.h"

namespace dkf::sparse {

enum class Order : std::uint8_t {
  natural,  // as the columns come: right for a chain of dense stages
  colamd,   // by SuiteSparse's approximate minimum degree
};

struct Front {
  Id first = 0;  // the position of its first pivot
  Id pivots = 0;
  Id cols = 0;
  Id rows = 0;
  Id parent = -1;
  Id child = -1;    // the last of them
  Id sibling = -1;  // the one before
  // Where its data start: in the arrays by column of a front, in R, in the reflections, and on the stack.
  Index column_at = 0;
  Index r_at = 0;
  Index h_at = 0;
  Index stack_at = 0;

  [[nodiscard]] Index border() const { return cols - pivots; }
  [[nodiscard]] Index reflections() const { return std::min(rows, cols); }
};

// The entries in the first `rows` rows of an upper triangle of this order.
inline Index trapezoid(Index rows, Index order) { return rows * order - rows * (rows - 1) / 2; }

struct Analysis {
  // Replaces the plan. In the natural order it allocates only when it outgrows all earlier ones.
  void plan(const Pattern& pattern, Order how, Workspace& work);

  // Those rows of the matrix whose first position is a pivot of the front.
  [[nodiscard]] Span<const Id> own_rows(const Front& front) const {
    const Id start = row_starts[front.first];
    return {sorted_rows.data() + start, row_starts[front.first + front.pivots] - start};
  }

  std::vector<Id> order;      // the column at each position
  std::vector<Id> position;   // of each column
  std::vector<Front> fronts;  // children before their parent
  std::vector<Id> front_of;   // each position

  // By column of a front:
  std::vector<Id> columns;  // its position; they rise
  std::vector<Id> stair;    // the rows that may have an entry in it
  std::vector<Id> place;    // for the border, its column in the parent
  // For a pivot, the row of its prior. For the border, the parent's row for the contribution's row that
  // starts here.
  std::vector<Id> slot;

  std::vector<Id> sorted_rows;  // by their first position, without the empty ones
  std::vector<Id> row_starts;   // in sorted_rows, for each position
  std::vector<Id> row_slot;     // for each row of the matrix, its row in its front
  std::vector<Id> entry_place;  // for each entry, its column in that front

  // Numbers of doubles.
  Index r_size = 0;
  Index h_size = 0;
  Index stack_size = 0;
  Index front_size = 0;
  Index most_rows = 0;  // of any front
};

}  // namespace dkf::sparse
