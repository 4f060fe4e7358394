#include "model/hidden.h"

#include "linalg/dense.h"
#include "model/hidden_fit.h"
#include "model/hidden_spectrum.h"
#include "model/thresholds.h"
#include "model/unknown.h"

namespace dkf {
namespace {

// Rows whose null space is the span of a basis, as an elimination would have left them.
std::pair<Tracked, Echelon> constraints_on(const Basis& basis, Workspace& work) {
  const Index n = basis.columns.rows();
  const Echelon echelon{basis.rank(), basis.pivots, {}};
  const Tracked rows = transpose_of(null_space(transpose_of(basis.columns, work), echelon, n, work), work);
  return {rows, {rows.rows(), free_columns(echelon, n, work), {}}};
}

}  // namespace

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
  sizes_.reserve(static_cast<std::size_t>(states));
  for (auto* rows : {&pivots_, &vanishing_rows_, &unreached_})
    rows->reserve(static_cast<std::size_t>(states));
}

void HiddenSubspace::find(const Equations& equations, Workspace& work) {
  const Workspace::Frame frame(work);
  reserve(equations.F.cols());
  const Span<Level> sizes = state_sizes(equations, work);
  sizes_.assign(sizes.begin(), sizes.end());
  const Quotient quotient = without_constraint_modes(equations, sizes, work);
  complete_ = find_constraints(quotient, work);
  set_basis(quotient, work);
}

void HiddenSubspace::set_basis(const Quotient& quotient, Workspace& work) {
  const Index n = quotient.modes.rows();
  const Index rest = quotient.states.size() - std::ssize(pivots_);
  lasting_ = rest;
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
  for (Index i = 0; i < n && lasting_ == 0; ++i) {
    if (!quotient.reached[i]) unreached_.push_back(i);
  }
  vanishing_rows_.assign(quotient.vanishing_rows.begin(), quotient.vanishing_rows.end());
}

bool HiddenSubspace::find_constraints(const Quotient& quotient, Workspace& work) {
  const Recurrence recurrence = recurrence_of(quotient, work);
  closed_ = recurrence.free_sizes.empty();
  adopt(quotient.coordinates, {quotient.states.size(), quotient.states, {}});
  const std::optional<double> clarity = find_by_stairs(quotient, recurrence, work);
  // A staircase may have taken rounding for a pivot. If it has failed instead, and there are constraints, the
  // filter's information finds V to more digits than the eigenvectors of a quotient have.
  const bool doubtful = clarity ? *clarity < tolerance::clear_stairs : quotient.modes.cols() == 0;
  return (doubtful && closed_ && find_by_modes(quotient, recurrence, work)) || clarity;
}

// The staircase first does without doubtful pivots, and its subspace stands if Newton's method can make it
// fit the model.
std::optional<double> HiddenSubspace::find_by_stairs(const Quotient& quotient, const Recurrence& recurrence,
                                                     Workspace& work) {
  for (const double least : tolerance::staircase_pivots) {
    const Workspace::Frame attempt(work);
    const Stairs stairs = climb(recurrence, quotient.sizes, least, work);
    if (stairs.constraints.rows() == quotient.states.size()) return stairs.clarity;
    const Tracked own = tracked(stairs.constraints, work, tolerance::inherited_error);
    const Echelon echelon = eliminate(own, scales_by_columns(own.value, quotient.sizes, work), work);
    if (make_invariant(quotient.equations(), own.row_range(0, echelon.rank), echelon, quotient.sizes, least,
                       work)) {
      adopt(quotient, own, echelon, work);
      return stairs.clarity;
    }
    if (stairs.clear) break;
  }
  return std::nullopt;
}

bool HiddenSubspace::find_by_modes(const Quotient& quotient, const Recurrence& recurrence, Workspace& work) {
  const Workspace::Frame frame(work);
  const Index known = quotient.states.size() - std::ssize(pivots_);
  const std::optional<Basis> modes = unseen_modes(recurrence, known + 1, work);
  if (!modes) return false;
  const Tracked V = tracked(modes->columns.value, work, tolerance::inherited_error);
  const auto [rows, echelon] = constraints_on({V, modes->pivots}, work);
  adopt(quotient, rows, echelon, work);
  return true;
}

void HiddenSubspace::assign_span(ConstMatrixView N, Span<const Level> sizes, Workspace& work) {
  const Workspace::Frame frame(work);
  sizes_.assign(sizes.begin(), sizes.end());
  const auto [rows, echelon] = constraints_on(reveal(tracked(N, work), magnitudes(sizes, work), work), work);
  adopt(rows, echelon);
}

void HiddenSubspace::adopt(const Quotient& quotient, Tracked rows, const Echelon& echelon, Workspace& work) {
  for (Index& pivot : echelon.pivots) pivot = quotient.states[pivot];
  adopt(product(rows, quotient.coordinates, work), echelon);
}

void HiddenSubspace::adopt(Tracked rows, const Echelon& echelon) {
  constraints_.assign(rows.value.row_range(0, echelon.rank));
  terms_.assign(rows.terms.row_range(0, echelon.rank));
  pivots_.assign(echelon.pivots.begin(), echelon.pivots.end());
}

Tracked HiddenSubspace::tracked_basis(Workspace& work) const {
  const Tracked result = tracked(basis_, work);
  const Workspace::Frame frame(work);
  copy(tracked_by_rows(basis().col_range(0, lasting_), sizes_, work), result.col_range(0, lasting_));
  scale(tolerance::inherited_error, result.terms);
  return result;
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
    found += std::ranges::equal(basis().col(j), N.col(found)) ? 1 : 0;
  return {found == own, N.cols() - own};
}

// Directions that fall off along a line reach the subnormals. There they no longer cancel entry by entry, and
// a pivot would overflow.
Tracked HiddenSubspace::seen_in_norm(Tracked N, Workspace& work) const {
  const Tracked seen = product(constraints(work), N, work);
  const Workspace::Frame frame(work);
  const ConstVector largest = column_sizes(N.value, sizes_, work);
  const ConstVector sizes = magnitudes(sizes_, work);
  for (Index j = 0; j < seen.cols(); ++j) {
    for (Index i = 0; i < seen.rows(); ++i)
      seen.terms(i, j) = std::max(seen.terms(i, j), sizes[pivots()[i]] * largest[j]);
  }
  flush(seen);
  return seen;
}

void HiddenSubspace::hold_within(ConstMatrixView N, Tracked directions, Workspace& work) const {
  const Workspace::Frame frame(work);
  const Tracked seen = seen_in_norm(tracked(N, work, tolerance::inherited_error), work);
  HiddenSubspace part;
  part.adopt(seen, eliminate_balanced(seen, seen.cols(), work));
  for (const double size : column_sizes(N, sizes_, work)) part.sizes_.push_back(-level_of(size));
  if (part.pivots().size() < N.cols()) part.hold(directions, part.seen_in_norm(directions, work), work);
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
  spare_estimable(N, sums, work);
  for (Index i = 0; i < sums.rows(); ++i)
    copy_negated(sums.value.row_range(i, 1), N.row_range(pivots()[i], 1));
}

// The constraints may hold rounding where zero is meant, so their terms alone can't tell.
void HiddenSubspace::spare_estimable(ConstMatrixView N, Tracked sums, Workspace& work) const {
  const Workspace::Frame frame(work);
  const ConstVector largest = column_sizes(N, sizes_, work);
  const ConstVector sizes = magnitudes(sizes_, work);
  const MatrixView terms = work.matrix(1, N.cols());
  for (Index i = 0; i < sums.rows(); ++i) {
    if (!is_zero(N.row_range(pivots()[i], 1))) continue;
    constexpr double weight = tolerance::cancellation / tolerance::vanished;
    for (Index j = 0; j < N.cols(); ++j)
      terms(0, j) = std::max(sums.terms(i, j), weight * sizes[pivots()[i]] * largest[j]);
    if (!has_vanished({sums.value.row_range(i, 1), terms})) continue;
    for (const MatrixView part : {sums.value, sums.terms}) fill(part.row_range(i, 1), 0.0);
  }
}

Tracked HiddenSubspace::hold(Tracked N, Workspace& work) const {
  if (constraints_.rows() == N.rows()) return N.col_range(0, 0);
  return hold(N, product(constraints(work), N, work), work);
}

Tracked HiddenSubspace::hold(Tracked N, Tracked seen, Workspace& work) const {
  const Index count = constraints_.rows();
  spare_estimable(N.value, seen, work);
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
