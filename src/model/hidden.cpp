#include "model/hidden.h"

#include "linalg/dense.h"
#include "model/hidden_fit.h"
#include "model/hidden_stairs.h"
#include "model/thresholds.h"
#include "model/unknown.h"

namespace dkf {

bool has_vanished(Tracked part) {
  for (Index j = 0; j < part.cols(); ++j) {
    for (Index i = 0; i < part.rows(); ++i) {
      if (std::abs(part.value(i, j)) > tolerance::vanished * part.terms(i, j)) return false;
    }
  }
  return true;
}

Span<Level> state_sizes(const Equations& equations, Workspace& work) {
  const Index n = equations.F.cols();
  const Span<Level> result = work.array<Level>(n);
  const Workspace::Frame frame(work);
  const MatrixView pattern = work.copy_of(equations.F);
  if (equations.K.cols() == n) {
    for (Index j = 0; j < n; ++j) {
      for (Index i = 0; i < pattern.rows(); ++i) {
        pattern(i, j) = std::max(std::abs(pattern(i, j)), std::abs(equations.K(i, j)));
      }
    }
  }
  const Span<Level> sizes = typical_sizes(pattern, work);
  std::copy(sizes.begin(), sizes.end(), result.begin());
  return result;
}

void HiddenSubspace::reserve(Index states) {
  constraints_.reserve(states * states);
  terms_.reserve(states * states);
  basis_.reserve(states * states);
  for (auto* rows : {&pivots_, &vanishing_rows_, &unreached_})
    rows->reserve(static_cast<std::size_t>(states));
}

void HiddenSubspace::find(const Equations& equations, Workspace& work) {
  const Workspace::Frame frame(work);
  reserve(equations.F.cols());
  const Span<Level> sizes = state_sizes(equations, work);
  const Quotient quotient = without_constraint_modes(equations, sizes, work);
  complete_ = find_constraints(quotient, work);
  set_basis(quotient, work);
}

void HiddenSubspace::set_basis(const Quotient& quotient, Workspace& work) {
  const Index n = quotient.modes.rows();
  const Index rest = quotient.states.size() - std::ssize(pivots_);
  lasting_ = rest > 0;
  const Indices own = work.array<Index>(std::ssize(pivots_));
  std::ranges::copy(pivots_, own.begin());
  const Echelon echelon{own.size(), own, {}};
  const ConstMatrixView all = null_space(constraints(work), echelon, n, work).value;
  const Indices free = free_columns(echelon, n, work);
  basis_.reshape(all.rows(), all.cols());
  for (Index f = 0, next = 0; f < free.size(); ++f) {
    if (std::ranges::find(quotient.states, free[f]) != quotient.states.end())
      copy(all.col_range(f, 1), basis_.view().col_range(next++, 1));
  }
  copy(quotient.modes, basis_.view().col_range(rest, quotient.modes.cols()));
  unreached_.clear();
  for (Index i = 0; i < n && !lasting_; ++i) {
    if (!quotient.reached[i]) unreached_.push_back(i);
  }
  vanishing_rows_.assign(quotient.vanishing_rows.begin(), quotient.vanishing_rows.end());
}

// The staircase first does without doubtful pivots, and its subspace stands if Newton's method can make it
// fit the model.
bool HiddenSubspace::find_constraints(const Quotient& quotient, Workspace& work) {
  const Index m = quotient.states.size();
  const Equations equations{quotient.FK.value.col_range(0, m), quotient.FK.value.col_range(m, m), {}, {}};
  const Recurrence recurrence = recurrence_of(quotient, work);
  closed_ = recurrence.free_sizes.empty();
  adopt(quotient.coordinates, {quotient.states.size(), quotient.states, {}});
  for (const double least : tolerance::staircase_pivots) {
    const Workspace::Frame attempt(work);
    const Stairs stairs = climb(recurrence, quotient.sizes, least, work);
    if (stairs.constraints.rows() == quotient.states.size()) return true;
    const Tracked own = tracked(stairs.constraints, work, tolerance::inherited_error);
    const Echelon echelon = eliminate(own, scales_by_columns(own.value, quotient.sizes, work), work);
    if (make_invariant(equations, own.row_range(0, echelon.rank), echelon, quotient.sizes, least, work)) {
      for (Index& pivot : echelon.pivots) pivot = quotient.states[pivot];
      adopt(product(own, quotient.coordinates, work), echelon);
      return true;
    }
    if (stairs.clear) break;
  }
  return false;
}

void HiddenSubspace::assign_span(ConstMatrixView N, Workspace& work) {
  const Workspace::Frame frame(work);
  const Basis basis = reveal(tracked(N, work), work.vector(N.rows()), work);
  const Echelon echelon{basis.rank(), basis.pivots, {}};
  const Tracked rows =
      transpose_of(null_space(transpose_of(basis.columns, work), echelon, N.rows(), work), work);
  adopt(rows, {rows.rows(), free_columns(echelon, N.rows(), work), {}});
}

void HiddenSubspace::adopt(Tracked rows, const Echelon& echelon) {
  constraints_.assign(rows.value.row_range(0, echelon.rank));
  terms_.assign(rows.terms.row_range(0, echelon.rank));
  pivots_.assign(echelon.pivots.begin(), echelon.pivots.end());
}

Known HiddenSubspace::recognize(ConstMatrixView N, Workspace& work) const {
  const Workspace::Frame frame(work);
  const Index lasting = basis_.cols() - vanishing();
  const auto inherited = [&](ConstMatrixView X) { return tracked(X, work, tolerance::inherited_error); };
  const Tracked rest = inherited(N);
  const MatrixView amounts = work.matrix(vanishing(), N.cols());
  copy_rows(N, vanishing_rows_, amounts);
  add_product(-1.0, inherited(basis().col_range(lasting, vanishing())), inherited(amounts), rest);
  Index own = N.cols();
  while (own > 0 && is_zero(rest.value.col_range(own - 1, 1))) --own;
  Index found = 0;
  for (Index j = 0; j < lasting && found < own; ++j)
    found += identical(basis().col_range(j, 1), N.col_range(found, 1)) ? 1 : 0;
  return {found == own, N.cols() - own};
}

HiddenSubspace HiddenSubspace::within(ConstMatrixView N, Workspace& work) const {
  const Workspace::Frame frame(work);
  const Tracked seen = product(constraints(work), tracked(N, work, tolerance::inherited_error), work);
  HiddenSubspace result;
  result.adopt(seen, eliminate_balanced(seen, seen.cols(), work));
  return result;
}

bool HiddenSubspace::holds(Tracked N, Workspace& work) const {
  const Workspace::Frame frame(work);
  return N.cols() == 0 || is_zero(product(constraints(work), N, work).value);
}

void HiddenSubspace::put_back(MatrixView N, Workspace& work) const {
  const Workspace::Frame frame(work);
  const Tracked rest = tracked(N, work, tolerance::inherited_error);
  for (const Index pivot : pivots_) {
    fill(rest.value.row_range(pivot, 1), 0.0);
    fill(rest.terms.row_range(pivot, 1), 0.0);
  }
  const Tracked sums = product(constraints(work), rest, work);
  for (Index i = 0; i < sums.rows(); ++i) {
    const MatrixView row = N.row_range(pivots()[i], 1);
    // An estimable entry stays so.
    if (!is_zero(row) || !has_vanished(sums.row_range(i, 1))) copy_negated(sums.value.row_range(i, 1), row);
  }
}

Tracked HiddenSubspace::hold(Tracked N, Workspace& work) const {
  const Index count = constraints_.rows();
  if (count == N.rows()) return N.col_range(0, 0);
  const Tracked seen = product(constraints(work), N, work);
  for (Index i = 0; i < count; ++i) {
    // What put_back() has left.
    if (!is_zero(N.value.row_range(pivots()[i], 1)) || !has_vanished(seen.row_range(i, 1))) continue;
    for (const MatrixView part : {seen.value, seen.terms}) fill(part.row_range(i, 1), 0.0);
  }
  const Echelon echelon = eliminate_balanced(seen, seen.cols(), work);
  const Tracked hidden = product(N, null_space(seen, echelon, N.cols(), work), work);

  // Hidden direction f is the free column f of N plus multiples of the pivot columns, so a correction to that
  // column is one to the direction alone. It goes to the entries that the constraints determine.
  const Indices free = free_columns(echelon, N.cols(), work);
  for (Index f = 0; f < free.size(); ++f) {
    for (Index i = 0; i < count; ++i) {
      const Index entry = pivots_[static_cast<std::size_t>(i)];
      if (is_zero(N.value.row_range(entry, 1))) continue;  // an estimable entry stays so
      double drift = 0.0;
      for (Index j = 0; j < N.rows(); ++j) {
        drift += constraints_(i, j) * hidden.value(j, f);
        N.terms(entry, free[f]) =
            std::max(N.terms(entry, free[f]), std::abs(constraints_(i, j) * hidden.value(j, f)));
      }
      N.value(entry, free[f]) -= drift;
    }
  }
  flush(N);
  return hidden;
}

}  // namespace dkf
