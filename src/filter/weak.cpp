#include "filter/weak.h"

#include "filter/thresholds.h"
#include "linalg/dense.h"
#include "linalg/loops.h"

namespace dkf {
namespace {

// What a sample inherits can cancel, so it is at least what its last term, `size` times `column`, adds.
void add_own_rounding(double size, ConstVector column, Vector sample) {
  for (Index i = 0; i < sample.size(); ++i) {
    const double own = size * column[i];
    sample[i] = std::abs(own) > std::abs(sample[i]) ? own : sample[i];
  }
}

}  // namespace

WeakPart::WeakPart(const Weak& weak, Index states, Index latents, Index data, Workspace& work)
    : states_(states),
      origins_(weak.origin.rows()),
      X_(tracked_zeros(states + origins_ + latents, weak.count(), work)),
      data_(work.matrix(X_.rows(), data)),
      information_(weak.count(), data, weak.rows, weak.row_terms, work),
      shares_(work.take(X_.rows() * X_.cols()), X_.rows(), X_.cols(), X_.rows()),
      folded_terms_(work.vector(states)),
      released_(shares_.col_range(0, 0)),
      lost_(released_) {
  track(weak.origin, X_.row_range(states_, origins_));
}

Index WeakPart::eliminate(Tracked entries, ConstMatrixView data, ConstIndices pivots, MatrixView left,
                          Workspace& work) {
  const Workspace::Frame frame(work);
  const Tracked by_rows = transpose_of(entries, work);
  for (Index k = 0; k < pivots.size(); ++k) {
    const Tracked column = copy_of(X_.col_range(pivots[k], 1), work);
    add_product(-1.0, column, by_rows.row_range(k, 1), X_);
    for (Index j = 0; j < sample_.cols(); ++j) {
      if (j == pivots[k] || entries.value(j, k) == 0.0) continue;
      add(-entries.value(j, k), sample_.col_range(pivots[k], 1), sample_.col_range(j, 1));
      add_own_rounding(entries.terms(j, k), column.value.col(0), sample_.col(j));
    }
    for (Index j = 0; j < data_.cols(); ++j) add(-data(j, k), column.value, data_.col_range(j, 1));
  }
  return information_.substitute(entries, data, pivots, left, work);
}

// The row has inherited the rounding of W, and folding it corrects W by that, as a reading corrects a mean.
// So its terms must not return to those of W, where they would compound from step to step. But where
// the row holds rounding in place of a zero, what that adds to a free column must be known for rounding.
void WeakPart::fold(Index position) {
  information_.move_to_front(position);
  const ConstIndices order = information_.order();
  const ConstVector row = information_.T().col(0);
  const ConstVector z = information_.Z().col(0);
  const MatrixView share = shares_.col_range(folded_++, 1);
  const double* own_terms = X_.terms.col(order[0]).data();
  for (Index i = 0; i < share.rows(); ++i) share(i, 0) = X_.value(i, order[0]) / row[0];
  for (Index j = 1; j < order.size(); ++j) {
    if (row[j] == 0.0) continue;
    const double doubt = information_.terms()(j, 0);
    const bool rounding = j >= information_.rank() && std::abs(row[j]) < tolerance::cancellation * doubt;
    const double size = rounding ? doubt : row[j];
    if (!sample_.empty()) {
      const MatrixView sample = sample_.col_range(order[j], 1);
      add(-row[j] / row[0], sample_.col_range(order[0], 1), sample);
      add_own_rounding(size, share.col(0), sample.col(0));
    }
    add(-row[j], share, X_.value.col_range(order[j], 1));
    double* terms = X_.terms.col(order[j]).data();
    loops().raise(share.rows(), row[j] / row[0], own_terms, terms);
    loops().raise(share.rows(), size, share.data(), terms);
  }
  for (Index j = 0; j < z.size(); ++j) {
    if (z[j] != 0.0) add(-z[j], share, data_.col_range(j, 1));
  }
  for (Index i = 0; i < states_; ++i)
    folded_terms_[i] = std::max(folded_terms_[i], own_terms[i] / row[0] * (1.0 + std::abs(z[0])));
  log_jacobian_ -= std::log(row[0]);
  const double clarity = row[0] / information_.terms()(0, 0);
  doubtful_ |= clarity < tolerance::rough_pivot;
  rough_ |= clarity < least_clear_pivot(information_.rank() < order.size());
  information_.drop_first();
}

Basis WeakPart::free_directions(ConstVector spread, Workspace& work) const {
  const Index rank = information_.rank();
  const Index count = information_.variables();
  const Tracked coupling = information_.free_coupling(work);
  const MatrixView changes = work.matrix(X_.cols(), count - rank);
  for (Index k = 0; k < changes.cols(); ++k) {
    for (Index j = 0; j < rank; ++j) changes(information_.order()[j], k) = -coupling.value(j, k);
    changes(information_.order()[rank + k], k) = 1.0;
  }
  const auto find = [&](double margin) {
    const Tracked ordered = tracked_zeros(X_.rows(), count, work);
    for (Index j = 0; j < count; ++j) copy(X_.col_range(information_.order()[j], 1), ordered.col_range(j, 1));
    const Tracked directions = ordered.col_range(rank, count - rank);
    const Tracked own = copy_of(coupling, work);
    for (const MatrixView terms : {ordered.terms, own.terms}) scale(margin, terms);
    add_product(-1.0, ordered.col_range(0, rank), own, directions);
    flush(directions);
    information_.clear_determined(states(), changes, directions.value.row_range(0, states_), work);
    return directions;
  };
  const Basis basis = reveal_sharply(find, spread, work);
  return basis.rank() == count - rank ? basis : repivoted(spread, work).value_or(basis);
}

// A pivot of T can be tiny beside what its variable does to the states. It then dominates all the free
// directions, and they only look dependent. This finds them again with the pivots that are large by that
// measure, and gives nothing unless they are then independent.
std::optional<Basis> WeakPart::repivoted(ConstVector spread, Workspace& work) const {
  const Index rank = information_.rank();
  const Index count = information_.variables();
  const Tracked rows = tracked_zeros(rank, count, work);
  const Span<Level> sizes = work.array<Level>(count);
  for (Index j = 0; j < count; ++j) {
    const Index variable = information_.order()[j];
    copy_transposed(information_.T().row_range(j, 1), rows.value.col_range(j, 1));
    copy_transposed(information_.terms().row_range(j, 1), rows.terms.col_range(j, 1));
    sizes[j] = -level_of(max_abs(states().value.col_range(variable, 1)));
  }
  const Echelon echelon = dkf::eliminate(rows, scales_by_columns(rows.value, sizes, work), work);
  if (rank == 0 || echelon.rank < rank) return std::nullopt;
  const ConstMatrixView by_position = null_space(rows, echelon, count, work).value;
  const Tracked changes = tracked_zeros(X_.cols(), count - rank, work);
  for (Index j = 0; j < count; ++j)
    track(by_position.row_range(j, 1), changes.row_range(information_.order()[j], 1), tolerance::weak_doubt);
  const Tracked directions = product(X_, changes, work);
  information_.clear_determined(states(), changes.value, directions.value.row_range(0, states_), work);
  Basis basis = reveal(directions, spread, work);
  if (basis.rank() < count - rank) return std::nullopt;
  // The free variables of the two choices differ by the ratio of the products of their pivots.
  basis.log_determinant += echelon.log_determinant;
  for (Index i = 0; i < rank; ++i) basis.log_determinant -= std::log(information_.T()(i, i));
  return basis;
}

// A lost direction holds one free variable that no other does. It changes nothing that is left, so that
// variable may as well be zero.
void WeakPart::drop_lost(const Basis& free, Workspace& work) {
  const Index count = free.columns.cols();
  free_ = work.array<Index>(count);
  for (Index k = 0; k < count; ++k) free_[k] = information_.order()[information_.rank() + free.origin[k]];
  for (Index k = free.rank(); k < count; ++k) information_.drop_free(free_[k]);
  lost_ = free.columns.value.col_range(free.rank(), count - free.rank());
  add_log_volume(-log_volume(lost_.row_range(states_, origins_), work));
}

void WeakPart::add_log_volume(double term) {
  if (std::isfinite(term)) {
    log_jacobian_ += term;
  } else {
    volume_lost_ = true;
  }
}

void WeakPart::release(const Basis& free, ConstMatrixView N, bool by_origin, Workspace& work) {
  for (Index k = 0; k < free.rank(); ++k) information_.drop_free(free_[k]);
  released_ = free.columns.value.col_range(0, free.rank());
  const Workspace::Frame frame(work);
  const ConstMatrixView others = by_origin ? lost_.row_range(states_, origins_) : N;
  const ConstMatrixView own = by_origin ? released_.row_range(states_, origins_) : released().states;
  add_log_volume(log_volume(others, work) - orthonormalize(work.beside(others, own)) - free.log_determinant);
}

Tracked tracked_directions(const Weak& weak, Workspace& work) {
  const Tracked result{work.copy_of(weak.W), work.abs_of(weak.error)};
  for (Index j = 0; j < result.cols(); ++j) {
    for (Index i = 0; i < result.rows(); ++i)
      result.terms(i, j) = std::max(result.terms(i, j), std::abs(result.value(i, j)));
  }
  return result;
}

double least_clear_pivot(bool stalled) {
  return stalled ? tolerance::rough_last_pivot : tolerance::rough_pivot;
}

}  // namespace dkf
