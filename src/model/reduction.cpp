#include "model/reduction.h"

#include "linalg/dense.h"
#include "model/hidden.h"
#include "model/thresholds.h"

namespace dkf {
namespace {

// An entry of a Cholesky factor carries the rounding of its row's whole variance, divided by its column's
// pivot.
void track_singular_factor(ConstMatrixView Gamma, Tracked target, Workspace& work) {
  const Workspace::Frame frame(work);
  const ConstVector deviation = work.row_norms_of(Gamma);
  copy(Gamma, target.value);
  for (Index j = 0; j < Gamma.cols(); ++j) {
    double pivot = std::sqrt(tolerance::zero_variance);
    for (Index i = 0; i < Gamma.rows(); ++i) {
      if (Gamma(i, j) != 0.0) pivot = std::max(pivot, std::abs(Gamma(i, j)) / deviation[i]);
    }
    for (Index i = 0; i < Gamma.rows(); ++i)
      target.terms(i, j) = Gamma(i, j) != 0.0 ? deviation[i] / pivot : 0.0;
  }
  flush(target);
}

// [F, -K N | Γ, K, Y, I]
Tracked augment(const Equations& equations, Tracked N, Index vanishing, const Columns& columns,
                Workspace& work) {
  const Index n = equations.F.cols();
  const Tracked all = tracked_zeros(equations.rows(), n + N.cols() + columns.total(), work);
  const Tracked right = all.col_range(n + N.cols(), columns.total());
  track(equations.F, all.col_range(0, n));
  if (equations.definite) {
    track(equations.Gamma, columns.Gamma(right));
  } else {
    track_singular_factor(equations.Gamma, columns.Gamma(right), work);
  }
  track(equations.K, columns.K(right));
  track(equations.Y, columns.KY(right).col_range(columns.states, columns.data));
  set_identity(columns.combination(right).value);
  set_identity(columns.combination(right).terms);
  add_product(-1.0, columns.K(right), N.col_range(0, N.cols() - vanishing),
              all.col_range(n, N.cols() - vanishing));
  return all;
}

// Where there is a choice, δ stays free rather than an entry of x(k). Each entry then keeps a noise of its
// own, by which reveal() can judge it.
PivotScales pivot_scales(const Equations& equations, ConstMatrixView M, ConstVector deviation,
                         Workspace& work) {
  constexpr Level always_free = -4096 * octave;
  constexpr Level reluctance = 2 * octave;
  const Index n = equations.F.cols();
  const Span<Level> sizes = work.array<Level>(M.cols());
  const Span<Level> typical = state_sizes(equations, work);
  std::fill(std::copy(typical.begin(), typical.end(), sizes.begin()), sizes.end(), always_free);
  const PivotScales scales = scales_by_noise(M, deviation, sizes, work);
  for (Index j = n; j < M.cols(); ++j) scales.col[j] -= reluctance;
  return scales;
}

ConstVector state_spread(const Reduction& reduction, ConstVector spread, Workspace& work) {
  const ConstMatrixView Gamma = reduction.columns.Gamma(reduction.solved).value;
  const ConstMatrixView K = reduction.columns.K(reduction.solved).value;
  const Vector result = work.row_norms_of(Gamma.row_range(0, reduction.states));
  for (Index j = 0; j < K.cols(); ++j) {
    for (Index i = 0; i < result.size(); ++i) result[i] += std::abs(K(i, j)) * spread[j];
  }
  return result;
}

// The entry of x(k) that this equation gives by itself, as a sensor often does. Negative if there is none.
Index given_by(const Equations& equations, Index row) {
  Index entry = -1;
  for (Index j = 0; j < equations.F.cols(); ++j) {
    if (equations.F(row, j) != 0.0 && std::exchange(entry, j) >= 0) return -1;
  }
  return is_zero(equations.K.row_range(row, 1)) ? entry : -1;
}

// Rounding must not make an estimable entry unknown. The first columns are what F leaves free.
void clear_vanished_rows(const Equations& equations, Tracked N, Index fresh, ConstIndices unreached) {
  const auto clear = [&](Index i) {
    for (const MatrixView part : {N.value, N.terms}) fill(part.row_range(i, 1), 0.0);
  };
  for (Index row = 0; row < equations.rows(); ++row) {
    if (const Index i = given_by(equations, row); i >= 0) clear(i);
  }
  for (const Index i : unreached) {
    if (has_vanished(N.block(i, 0, 1, fresh))) clear(i);
  }
  for (Index i = 0; i < N.rows(); ++i) {
    if (has_vanished(N.row_range(i, 1))) clear(i);
  }
}

// Nor may it outlive a direction. Where that holds rounding in place of zeros, the terms of its image are
// rounding too, so only the norm can tell.
void clear_vanished_columns(ConstMatrixView N, Tracked image, Span<const Level> sizes, Workspace& work) {
  const Workspace::Frame frame(work);
  const ConstVector before = column_sizes(N, sizes, work);
  const ConstVector after = column_sizes(image.value, sizes, work);
  for (Index j = 0; j < N.cols(); ++j) {
    if (!(after[j] < tolerance::zero_mean * before[j])) continue;
    for (const MatrixView part : {image.value, image.terms}) fill(part.col_range(j, 1), 0.0);
  }
}

double log_volume_change(const Reduction& reduction, ConstMatrixView N, Workspace& work) {
  const Workspace::Frame frame(work);
  const Index kept = reduction.unknown.rank();
  const ConstMatrixView directions = reduction.old_directions();
  const Tracked lost =
      product(tracked(N, work), tracked(directions.col_range(kept, directions.cols() - kept), work), work);
  return log_volume(N, work) - log_volume(reduction.N(), work) - log_volume(lost.value, work);
}

}  // namespace

Reduction reduce(const Equations& equations, Tracked N, Known known, ConstVector deviation,
                 ConstVector spread, bool with_combinations, Workspace& work) {
  const bool hidden = known.hidden;
  Reduction result;
  result.columns = {equations.Gamma.cols(), equations.K.cols(), equations.Y.cols(),
                    with_combinations ? equations.rows() : 0};
  result.states = equations.F.cols();
  const Index unknowns = result.states + N.cols();
  const Tracked all =
      augment(equations, N, known.untouched ? N.cols() : known.vanishing, result.columns, work);
  const Index sought = hidden ? result.states : unknowns;
  const Echelon echelon =
      eliminate(all, pivot_scales(equations, all.value.col_range(0, sought), deviation, work), work);

  const Tracked right = all.col_range(unknowns, result.columns.total());
  result.solved = tracked_zeros(unknowns, right.cols(), work);
  for (Index j = 0; j < right.cols(); ++j) {
    for (Index k = 0; k < echelon.rank; ++k) {
      result.solved.value(echelon.pivots[k], j) = right.value(k, j);
      result.solved.terms(echelon.pivots[k], j) = right.terms(k, j);
    }
  }
  result.innovations = right.row_range(echelon.rank, right.rows() - echelon.rank);
  result.innovation_origin = echelon.origin.part(echelon.rank, result.innovations.rows());

  result.log_jacobian = -echelon.log_determinant;
  const Tracked free = null_space(all, echelon, unknowns, work);
  if (known.untouched) {
    copy(N, free.row_range(0, result.states));
    result.unknown = {free, work.array<Index>(N.cols())};
    return result;
  }
  Index most = result.states;
  if (hidden) {
    // What F leaves free comes first. The rest follows from N, and is hidden if that is.
    const Tracked next = free.row_range(0, result.states);
    result.fresh = free.cols() - N.cols();
    clear_vanished_rows(equations, next, result.fresh, known.within->unreached());
    clear_vanished_columns(N.value, next.col_range(result.fresh, N.cols()), known.within->sizes(), work);
    result.stays = known.within->holds(next.col_range(0, result.fresh), work);
    if (result.stays) known.within->put_back(next.value, work);
    most = result.states - known.within->pivots().size() - known.within->vanishing() + result.fresh;
  }
  result.unknown = reveal(free, free.cols() > 0 ? state_spread(result, spread, work) : ConstVector(), work,
                          hidden ? tolerance::vanished : 0.0, most);
  result.fills = hidden && result.unknown.rank() == most;
  remove_along(result.unknown, result.solved, work);
  if (known.counts)
    result.log_jacobian += log_volume_change(result, N.value, work) - result.unknown.log_determinant;
  return result;
}

// The basis is one in its pivot rows, so those rows of N are N in that basis.
bool keep_basis(const Reduction& reduction, const Equations& equations, ConstMatrixView N, Known known,
                Workspace& work) {
  const Index h = N.cols();
  if (known.untouched || h + reduction.unknown.rank() == 0) return true;
  const Basis& basis = reduction.unknown;
  if (basis.rank() != h || N.rows() != reduction.states) return false;
  const Workspace::Frame frame(work);
  const Tracked rest =
      known.hidden ? tracked_by_rows(N, state_sizes(equations, work), work) : tracked(N, work);
  remove_along(basis, rest, work);
  // Unless N is known to be invariant, a small change may be a true, slow turn. If it is, and nothing is
  // unknown anew, the ranks have decided.
  if (!(known.invariant ? reduction.fresh == 0 || has_vanished(rest) : is_zero(rest.value))) return false;
  const MatrixView change = work.matrix(h, h);
  copy_rows(N, basis.pivots, change);
  const MatrixView carried = basis.columns.value.block(reduction.states, 0, h, h);
  copy(product(tracked(carried, work), tracked(change, work), work).value, carried);
  copy(N, basis.columns.value.block(0, 0, N.rows(), h));
  return true;
}

double redundant_log_jacobian(Tracked redundant, const Columns& columns, Workspace& work) {
  constexpr Level later = 8192 * octave;  // beyond the range of doubles
  const Workspace::Frame frame(work);
  const Tracked combination = copy_of(columns.combination(redundant), work);
  const Span<Level> order = work.array<Level>(combination.cols());
  for (Index j = 0; j < order.size(); ++j) order[j] = j * later;
  return -eliminate(combination, scales_by_columns(combination.value, order, work), work).log_determinant;
}

NoiseSplit split_by_noise(const Reduction& reduction, Workspace& work) {
  const Index count = reduction.innovations.rows();
  const Tracked rows = tracked_zeros(count + reduction.states, reduction.columns.total(), work);
  copy(reduction.innovations, rows.row_range(0, count));
  copy(reduction.state(), rows.row_range(count, reduction.states));
  const ConstMatrixView Gamma = reduction.columns.Gamma(rows).value.row_range(0, count);
  const Echelon echelon =
      eliminate(rows, scales_by_columns(Gamma, work.array<Level>(Gamma.cols()), work), work);
  return {echelon.origin.part(0, echelon.rank), rows.row_range(echelon.rank, count - echelon.rank),
          rows.row_range(count, reduction.states)};
}

}  // namespace dkf
