// Square-root information on some variables δ: the rows of T δ + Z are independent and standard normal, for
// each column of data Z.
//
// T is upper trapezoidal in an order of the variables that this class chooses. The first rank() of them are
// pivots, and the others are free. Rows are combined by Givens rotations, so their weights may differ widely.
//
// Only one thing is ever decided: whether what is left of a new row, once the pivots are taken out, is more
// than rounding. If not, it is dropped, which changes the row by no more than that. If so, it gives a new
// pivot, however small. Nothing is divided by it, so it harms no later row.
#pragma once

#include "linalg/tracked.h"

namespace dkf {

class Information {
 public:
  // `rows` is [T Z]' for the first variables in their order, with zero for the columns of Z that it lacks.
  Information(Index variables, Index data, ConstMatrixView rows, ConstMatrixView terms, Workspace& work);

  [[nodiscard]] Index variables() const { return order_.size(); }
  [[nodiscard]] Index rank() const { return rank_; }
  // The variable at each position.
  [[nodiscard]] ConstIndices order() const { return order_; }
  // T', the terms of T', and Z'.
  [[nodiscard]] ConstMatrixView T() const { return rows_.block(0, 0, variables(), rank_); }
  [[nodiscard]] ConstMatrixView terms() const { return terms_.block(0, 0, variables(), rank_); }
  [[nodiscard]] MatrixView Z() const {
    return rows_.block(variables(), 0, rows_.rows() - variables(), rank_);
  }
  // The norm of a column of T: the information on that variable if all others were known.
  [[nodiscard]] double weight(Index position) const;
  // How many roundings two results may be off by. It takes O(rank³).
  struct Doubt {
    double volume = 0.0;    // the logarithm of the product of the pivots
    double estimate = 0.0;  // that of a row of T, in its own deviations
  };
  Doubt doubt(Workspace& work) const;

  // Tells of the terms of rows that are about to be added, so that none takes a pivot that another outweighs.
  void expect(ConstMatrixView terms);
  // Adds a row, given as columns: its entry for each variable, and its data. Returns false if the rank rose.
  // Otherwise `data` becomes a whitened innovation.
  bool add(Tracked entries, MatrixView data, Workspace& work);

  // Substitutes exact equations. Column k of `entries` and `data` is one, with a one for the variable
  // pivots[k], which ceases to exist. Stores the innovations that result in `left`, and returns their number.
  Index substitute(Tracked entries, ConstMatrixView data, ConstIndices pivots, MatrixView left,
                   Workspace& work);

  // Makes the pivot at `position` the first, which leaves it in the first row alone.
  void move_to_front(Index position);
  // Removes the first variable and the first row.
  void drop_first();
  // Removes a free variable, as if it were zero.
  void drop_free(Index variable);

  // T⁻¹ on the pivots times the free columns: a change of the free variables by λ, and of the pivots by minus
  // this times λ, leaves T δ as it is.
  Tracked free_coupling(Workspace& work) const;
  // `moved` is X times some `changes` of δ that leave T δ as it is. This clears it in each row of X that T
  // determines, where it is only rounding.
  void clear_determined(Tracked X, ConstMatrixView changes, MatrixView moved, Workspace& work) const;

 private:
  // Rotates row `from` into row `into`, so that its entry at `position` vanishes. Both are zero before
  // `start`.
  void rotate(Index into, Index from, Index position, Index start);
  void swap_positions(Index a, Index b);
  void bring_forward(Index position);
  void make_positive(Index row);
  Vector column_terms(Index count, Workspace& work) const;
  bool choose_pivot(Workspace& work);
  Index likeliest_dependent(Workspace& work) const;
  bool settle_new_row(Workspace& work);
  Vector widest_deviations(ConstMatrixView terms, Workspace& work) const;
  // Overwrites the entries.
  bool determines(Tracked entries, ConstMatrixView coupling, double widest, Workspace& work) const;

  MatrixView rows_;  // a column for each row, and one to spare
  MatrixView terms_;
  Indices order_;
  Vector expected_;  // the largest of those terms, by variable
  Index rank_ = 0;
};

}  // namespace dkf
