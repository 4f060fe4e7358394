// Finding a hidden subspace.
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
  // A staircase may have taken rounding for a pivot. But taking out the modes of constraints costs digits,
  // and the filter's information then finds V more accurately than eigenvectors do.
  const bool doubtful = clarity.value_or(0.0) < tolerance::clear_stairs && quotient.modes.cols() == 0;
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

}  // namespace dkf
