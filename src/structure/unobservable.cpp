#include "structure/unobservable.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "kernels/kernels.h"
#include "linalg/dense.h"
#include "linalg/tolerances.h"
#include "structure/thresholds.h"
#include "structure/unknown.h"
#include "structure/unobservable_fit.h"
#include "structure/unobservable_modes.h"

namespace dkf {
namespace {

Tracked identity(Index n, Workspace& work) { return tracked(work.identity(n), work); }

}  // namespace

void UnobservableSubspace::reserve(Index states) {
  for (Stored* each : {&V_, &M_, &fresh_}) {
    each->value.reserve(states * states);
    each->terms.reserve(states * states);
  }
  sizes_.reserve(static_cast<std::size_t>(states));
}

void UnobservableSubspace::set_sizes(const Equations& equations, Workspace& work) {
  const Span<Level> sizes = state_sizes(equations, work);
  sizes_.assign(sizes.begin(), sizes.end());
}

void UnobservableSubspace::find(const Equations& equations, Workspace& work) {
  const Workspace::Frame frame(work);
  set_sizes(equations, work);
  const Quotient quotient = without_constraint_modes(equations, sizes_, work);
  set_basis(quotient, find_constraints(quotient, work), work);
  set_transition(equations, work);
  // The modes of constraints move only into their own and earlier rounds. Rounding in place of those zeros of
  // M would keep alive a direction that a step takes to zero. But M is not unique along the directions that F
  // leaves free.
  const Index lasting = V_.value.cols() - quotient.rounds.size();
  for (Index j = lasting; j < M_.value.cols(); ++j) {
    for (Index i = 0; i < M_.value.rows(); ++i) {
      const bool later =
          i < lasting || quotient.rounds[i - lasting].own > quotient.rounds[j - lasting].reached;
      if (later && is_zero(fresh_.value.view().row_range(i, 1))) M_.value(i, j) = M_.terms(i, j) = 0.0;
    }
  }
}

// The staircase first does without doubtful pivots, and its subspace stands if Newton's method can make it
// fit the model.
UnobservableSubspace::Constraints UnobservableSubspace::find_constraints(const Quotient& quotient,
                                                                         Workspace& work) {
  const Index n = quotient.states.size();
  const Recurrence recurrence = recurrence_of(quotient, work);
  Constraints result{identity(n, work), {n, work.sequence(n), {}}};
  const auto adopt = [&](Tracked rows, ConstIndices pivots) {
    result = {result.rows.row_range(0, pivots.size()),
              {pivots.size(), result.echelon.pivots.part(0, pivots.size()), {}}};
    copy(rows.row_range(0, pivots.size()), result.rows);
    std::ranges::copy(pivots, result.echelon.pivots.begin());
  };
  double clarity = 0.0;
  for (const double least : tolerance::staircase_pivots) {
    const Workspace::Frame attempt(work);
    const Stairs stairs = climb(recurrence, quotient.sizes, least, work);
    const Tracked own = tracked(stairs.constraints, work, tolerance::inherited_error);
    if (own.rows() < n) {
      const Echelon echelon = eliminate(own, scales_by_columns(own.value, quotient.sizes, work), work);
      if (!make_invariant(quotient.equations(), own.row_range(0, echelon.rank), echelon, quotient.sizes,
                          least, work)) {
        if (stairs.clear) break;
        continue;
      }
      adopt(own, echelon.pivots);
    }
    clarity = stairs.clarity;
    break;
  }
  // A staircase may have taken rounding for a pivot. But taking out the modes of constraints costs digits,
  // and the filter's information then finds V more accurately than eigenvectors do.
  if (clarity >= tolerance::clear_stairs || quotient.modes.cols() > 0 || !recurrence.free_sizes.empty())
    return result;
  const Workspace::Frame frame(work);
  if (const std::optional<Basis> modes = unseen_modes(recurrence, n - result.echelon.rank + 1, work)) {
    const Echelon echelon{modes->rank(), modes->pivots, {}};
    const Tracked rows = tracked(work.transpose_of(modes->columns.value), work, tolerance::inherited_error);
    adopt(transpose_of(null_space(rows, echelon, n, work), work), free_columns(echelon, n, work));
  }
  return result;
}

// The lasting modes come first, and then those of the constraints.
void UnobservableSubspace::set_basis(const Quotient& quotient, const Constraints& constraints,
                                     Workspace& work) {
  const ConstMatrixView own =
      null_space(constraints.rows, constraints.echelon, quotient.states.size(), work).value;
  const MatrixView lasting = work.matrix(quotient.modes.rows(), own.cols());
  for (Index i = 0; i < own.rows(); ++i) copy(own.row_range(i, 1), lasting.row_range(quotient.states[i], 1));
  const Tracked V = with_terms(work.beside(lasting, quotient.modes), work);
  flush(V);
  V_.assign(V);
}

bool UnobservableSubspace::set_transition(const Equations& equations, Workspace& work) {
  const Transition transition =
      transition_on(equations, V_.copy(work), coordinate_sizes(V_.value, sizes_, work), 0.0,
                    tolerance::inherited_error, work);
  M_.assign(transition.M);
  fresh_.assign(transition.fresh);
  return transition.fits && transition.fresh.cols() == 0;
}

bool UnobservableSubspace::assume(const Equations& equations, ConstMatrixView N, Workspace& work) {
  const Workspace::Frame frame(work);
  set_sizes(equations, work);
  V_.assign(with_terms(N, work));
  return set_transition(equations, work) &&
         eliminate_balanced(M_.copy(work), N.cols(), work, Reach::below).rank == N.cols();
}

// An entry may also be rounding where zero is meant. That shows beside its row, but only as far as the sizes
// can be trusted, so the margin there is narrow.
Tracked UnobservableSubspace::with_terms(ConstMatrixView N, Workspace& work) const {
  const Tracked result = tracked_by_rows(N, sizes_, work);
  for (Index j = 0; j < N.cols(); ++j) {
    for (Index i = 0; i < N.rows(); ++i)
      result.terms(i, j) = std::max(tolerance::inherited_error * std::abs(N(i, j)),
                                    result.terms(i, j) / tolerance::inherited_error);
  }
  return result;
}

Split unseen_part(Tracked seen, ConstMatrixView N, bool recombine, Span<const Level> sizes, Workspace& work) {
  Echelon echelon{0, work.array<Index>(N.cols()), {}};
  if (recombine) {
    echelon = eliminate(seen, scales_by_columns(seen.value, coordinate_sizes(N, sizes, work), work), work);
  } else {
    for (Index j = 0; j < N.cols(); ++j) {
      if (!is_zero(seen.value.col_range(j, 1))) echelon.pivots[echelon.rank++] = j;
    }
    echelon.pivots = echelon.pivots.part(0, echelon.rank);
    seen = tracked_zeros(echelon.rank, N.cols(), work);
  }
  const Tracked kept = null_space(seen, echelon, N.cols(), work);
  std::ranges::sort(echelon.pivots);
  return {kept, {}, echelon.pivots};
}

Split UnobservableSubspace::split(ConstMatrixView N, bool recombine, Workspace& work) const {
  const Index h = N.cols();
  const Tracked V = V_.copy(work);
  if (identical(N, V.value)) return {identity(h, work), identity(h, work), {}};
  if (recombine && is_identity(N)) {
    const Basis basis = reveal(V, magnitudes(sizes_, work), work);
    return {V, identity(V.cols(), work), free_columns({basis.rank(), basis.pivots, {}}, h, work),
            basis.log_determinant};
  }
  const Expansion expansion = expand(V, with_terms(N, work), sizes_, work);
  Split result = unseen_part(expansion.remainder, N, recombine, sizes_, work);
  result.coordinates = product(expansion.coordinates, result.kept, work);
  return result;
}

Split UnobservableSubspace::narrow(const Split& split, Tracked sensors, bool recombine,
                                   Workspace& work) const {
  const Tracked before = directions(split.coordinates, work);
  const Split part = unseen_part(product(sensors, before, work), before.value, recombine, sizes_, work);
  if (part.others.empty()) return split;
  const Tracked kept = product(split.kept, part.kept, work);
  // Any columns of N will do that make a basis with those that are kept.
  const Vector preference = work.vector(kept.rows());
  std::ranges::fill(preference, 1.0);
  if (kept.rows() == before.rows()) std::ranges::copy(magnitudes(sizes_, work), preference.begin());
  const Basis basis = reveal(kept, preference, work);
  return {kept, product(split.coordinates, part.kept, work),
          free_columns({basis.rank(), basis.pivots, {}}, kept.rows(), work)};
}

Tracked UnobservableSubspace::directions(Tracked coordinates, Workspace& work) const {
  return product(V_.copy(work), coordinates, work);
}

Unobservable UnobservableSubspace::carry(ConstMatrixView N, const Split& split, Workspace& work) const {
  const Index n = N.rows();
  const Index h = N.cols();
  const Index size = V_.value.cols();
  const Index fresh = fresh_.value.cols();
  const ConstVector units = magnitudes(sizes_, work);

  // The directions that F leaves free get the identity in some states, which the reduction sets to zero.
  const Tracked free = tracked_zeros(n + size, fresh, work);
  copy(directions(fresh_.copy(work), work), free.row_range(0, n));
  copy(fresh_.copy(work), free.row_range(n, size));
  const Basis gauge = reveal(free, units, work);

  // Each direction is a column of its new coordinates in V, above its old ones in N.
  const Tracked all = tracked_zeros(size + h, gauge.rank() + split.kept.cols(), work);
  copy(gauge.columns.block(n, 0, size, gauge.rank()), all.block(0, 0, size, gauge.rank()));
  const Tracked carried = all.col_range(gauge.rank(), split.kept.cols());
  add_product(1.0, M_.copy(work), split.coordinates, carried.row_range(0, size));
  copy(split.kept, carried.row_range(size, h));
  const Basis image = reveal(all, magnitudes(coordinate_sizes(V_.value, sizes_, work), work), work);

  const Tracked result = tracked_zeros(n + h, all.cols(), work);
  copy(directions(image.columns.block(0, 0, size, image.rank()), work), result.block(0, 0, n, image.rank()));
  copy(image.columns.row_range(size, h), result.row_range(n, h));
  return {result, image.rank(), image.log_determinant - split.log_determinant, gauge.pivots, units};
}

}  // namespace dkf
