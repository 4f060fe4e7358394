// The unobservable subspace: the directions that a model never determines, however long it runs.
//
// Carrying unknown directions from step to step is a power iteration. If a hidden mode is smaller than one
// that is seen, rounding turns its direction until it looks observed, within a few dozen steps at any
// tolerance. So the hidden subspace is found once for each model, and each step puts that part of N back into
// it.
#pragma once

#include <optional>
#include <vector>

#include "model/hidden_stairs.h"
#include "model/reduction.h"

namespace dkf {

class HiddenSubspace {
 public:
  void reserve(Index states);

  // Finds the largest subspace V with K V ⊆ F V. The state has the same size before and after the step.
  // It takes O(n³). Rounding can make a part of V look observed; the filter then finds that part in its
  // information, or gives a notice. If nothing that it finds fits the model, V has only the modes of
  // constraints.
  void find(const Equations& equations, Workspace& work);
  // Takes V as given.
  void assign_span(ConstMatrixView N, Span<const Level> sizes, Workspace& work);

  // False if find() gave only the modes of constraints.
  [[nodiscard]] bool complete() const { return complete_; }
  // Rows whose null space is V.
  Tracked constraints(Workspace& work) const { return {work.copy_of(constraints_), work.copy_of(terms_)}; }

  [[nodiscard]] ConstIndices pivots() const { return pivots_; }
  // After find(), a basis of V. K takes so many of its last columns to zero.
  [[nodiscard]] ConstMatrixView basis() const { return basis_; }
  // With terms. Those of the lasting modes are by rows, as they may hold rounding where zero is meant.
  Tracked tracked_basis(Workspace& work) const;
  // Typical magnitudes of the entries of x, after find() or assign_span().
  [[nodiscard]] Span<const Level> sizes() const { return sizes_; }
  [[nodiscard]] Index vanishing() const { return std::ssize(vanishing_rows_); }
  // Whether V has modes besides those of constraints, in a model whose steps leave nothing else unknown anew.
  [[nodiscard]] bool has_lasting_modes() const { return lasting_ > 0 && closed_; }
  // Entries of x(k) on which no direction of x(k-1) in V bears, as far as that is known.
  [[nodiscard]] ConstIndices unreached() const { return unreached_; }
  // What follows for N from its being made of that basis. Where entries fall off by many decades, a test of
  // their cancellation would take the loss of the smallest for a direction.
  Known recognize(ConstMatrixView N, Workspace& work) const;

  bool holds(Tracked N, Workspace& work) const;

  // Removes the rounding by which the hidden part of N has left the subspace, and returns a basis of that
  // part.
  Tracked hold(Tracked N, Workspace& work) const;
  // The same for directions in the coordinates of the basis N. It allocates.
  void hold_within(ConstMatrixView N, Tracked directions, Workspace& work) const;
  // As hold(), for directions that are known to be hidden, however far rounding has taken them.
  void put_back(MatrixView N, Workspace& work) const;

 private:
  // Returns whether they are complete.
  bool find_constraints(const Quotient& quotient, Workspace& work);
  // Returns the clarity of the staircase, or nothing if none fits the model.
  std::optional<double> find_by_stairs(const Quotient& quotient, const Recurrence& recurrence,
                                       Workspace& work);
  // Changes nothing, and returns false, unless it finds more than is known.
  bool find_by_modes(const Quotient& quotient, const Recurrence& recurrence, Workspace& work);
  // The constraints times N, without what has fallen off to nothing.
  Tracked seen_without_tails(Tracked N, Workspace& work) const;
  // `seen` is the constraints times N, and is used up.
  Tracked hold(Tracked N, Tracked seen, Workspace& work) const;
  // Clears the rows of `sums`, the constraints times N, whose pivot is estimable and has only rounding
  // against that.
  void spare_estimable(ConstMatrixView N, Tracked sums, Workspace& work) const;
  void set_basis(const Quotient& quotient, Workspace& work);
  // Takes the rows of an elimination as the constraints.
  void adopt(Tracked rows, const Echelon& echelon);
  // The same for rows in the states of a quotient. It renumbers the pivots.
  void adopt(const Quotient& quotient, Tracked rows, const Echelon& echelon, Workspace& work);

  // V is the null space of these rows, which have the identity in the columns `pivots_`.
  Matrix constraints_;
  Matrix terms_;
  std::vector<Index> pivots_;
  std::vector<Level> sizes_;  // typical of the entries
  Matrix basis_;
  std::vector<Index> vanishing_rows_;  // in which those last columns are the identity
  std::vector<Index> unreached_;
  Index lasting_ = 0;  // the first columns of the basis
  bool closed_ = false;
  bool complete_ = true;
};

// Whether these entries of some hidden directions are zero, but for their rounding.
bool has_vanished(Tracked part);

// Typical magnitudes of the entries of x(k), for choosing pivots.
Span<Level> state_sizes(const Equations& equations, Workspace& work);

}  // namespace dkf
