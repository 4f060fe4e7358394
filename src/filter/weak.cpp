#include "filter/weak.h"

#include "filter/thresholds.h"
#include "linalg/dense.h"
#include "linalg/error.h"
#include "linalg/householder.h"
#include "linalg/loops.h"

namespace dkf {
namespace {

void require_in_range(ConstMatrixView estimate) {
  if (all_finite(estimate)) return;
  fail(Failure::overflow,
       "the estimate is beyond the range of a double: a direction is hardly determined yet");
}

double least_clear_pivot(bool stalled) {
  return stalled ? tolerance::rough_last_pivot : tolerance::rough_pivot;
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
      for (Index i = 0; i < states_; ++i) {
        const double own = column.value(i, 0) * entries.terms(j, k);
        if (std::abs(own) > std::abs(sample_(i, j))) sample_(i, j) = own;
      }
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
    if (!sample_.empty())
      add(-row[j] / row[0], sample_.col_range(order[0], 1), sample_.col_range(order[j], 1));
    const double doubt = information_.terms()(j, 0);
    const bool rounding = j >= information_.rank() && std::abs(row[j]) < tolerance::cancellation * doubt;
    for (Index i = 0; i < share.rows() && rounding; ++i) {
      const double own = share(i, 0) * doubt;
      X_.terms(i, order[j]) = std::max(X_.terms(i, order[j]), std::abs(own));
      if (i < sample_.rows() && std::abs(own) > std::abs(sample_(i, order[j]))) sample_(i, order[j]) = own;
    }
    add(-row[j], share, X_.value.col_range(order[j], 1));
    double* terms = X_.terms.col(order[j]).data();
    loops().raise(share.rows(), row[j] / row[0], own_terms, terms);
    loops().raise(share.rows(), row[j], share.data(), terms);
  }
  for (Index j = 0; j < z.size(); ++j) {
    if (z[j] != 0.0) add(-z[j], share, data_.col_range(j, 1));
  }
  for (Index i = 0; i < states_; ++i)
    folded_terms_[i] = std::max(folded_terms_[i], own_terms[i] / row[0] * (1.0 + std::abs(z[0])));
  log_jacobian_ -= std::log(row[0]);
  rough_ |= row[0] < least_clear_pivot(information_.rank() < order.size()) * information_.terms()(0, 0);
  information_.drop_first();
}

Basis WeakPart::free_directions(ConstVector spread, Workspace& work) const {
  const Index rank = information_.rank();
  const Index count = information_.variables();
  const Tracked coupling = information_.free_coupling(work);
  const auto find = [&](double margin) {
    const Tracked ordered = tracked_zeros(X_.rows(), count, work);
    for (Index j = 0; j < count; ++j) copy(X_.col_range(information_.order()[j], 1), ordered.col_range(j, 1));
    const Tracked directions = ordered.col_range(rank, count - rank);
    const Tracked own = copy_of(coupling, work);
    for (const MatrixView terms : {ordered.terms, own.terms}) scale(margin, terms);
    add_product(-1.0, ordered.col_range(0, rank), own, directions);
    flush(directions);
    return directions;
  };
  return reveal_sharply(find, spread, work);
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

// With all readings of a model that hides none of the variables, the rank must rise at every step.
bool has_rough_share(const Weak& weak, Workspace& work) {
  const bool stalled = weak.has_free() && weak.stalled > 0;
  if (stalled && weak.undisturbed) return true;
  return Information(weak.count(), 1, weak.rows, weak.row_terms, work).doubt(work) *
             least_clear_pivot(stalled) >
         1.0;
}

ConstMatrixView resolved_mean(const Belief& belief, Workspace& work) {
  const Weak& weak = belief.weak;
  const Index d = weak.count();
  const Vector delta = work.vector(d);
  const MatrixView mean = work.copy_of(belief.mean);
  for (Index i = d - 1; i >= 0; --i) {
    const ConstVector row = weak.rows.col(i);
    delta[i] = -(row[d] + dot(row.part(i + 1, d - i - 1), delta.part(i + 1, d - i - 1))) / row[i];
    add(delta[i], weak.W.view().col_range(i, 1), mean);
  }
  require_in_range(mean);
  return mean;
}

Resolved resolve_weak(const Belief& belief, Resolving wanted, Workspace& work) {
  const Weak& weak = belief.weak;
  WeakPart part(weak, belief.states(), wanted == Resolving::variables ? weak.count() : 0, 1, work);
  copy(tracked_directions(weak, work), part.states());
  copy(belief.mean, part.state_data());
  set_identity(part.latents().value);
  set_identity(part.latents().terms);
  if (weak.has_free()) {
    const Basis free = part.free_directions(work.row_norms_of(belief.L), work);
    part.drop_lost(free, work);
    part.release(free, belief.N, weak.regular, work);
  }
  const bool doubtful = part.volume_lost() || (part.lost().states.cols() > 0 && loss_is_doubtful(weak));
  if (wanted == Resolving::likelihood) {
    double log_jacobian = part.log_jacobian();
    for (Index i = 0; i < weak.rank(); ++i) log_jacobian -= std::log(weak.rows(i, i));
    return {{}, {}, {}, log_jacobian, doubtful};
  }
  while (part.information().rank() > 0) part.fold(0);
  require_in_range(part.state_data());
  require_in_range(part.folded().states);
  return {weak.has_free() ? part.state_data() : resolved_mean(belief, work),
          work.beside(belief.L, part.folded().states),
          work.beside(belief.N, part.released().states),
          part.log_jacobian(),
          doubtful,
          part.latent_data(),
          part.folded().latents,
          work.beside(part.released().latents, part.lost().latents)};
}

ConstMatrixView square_factor(const Resolved& belief, Workspace& work) {
  const Index n = belief.factor.rows();
  if (belief.factor.cols() == n) return belief.factor;
  const MatrixView factor = work.copy_of(belief.factor);
  compress(factor, n, work);
  return factor.col_range(0, n);
}

Belief without_weak(const Belief& belief, Workspace& work) {
  if (belief.weak.count() == 0) return belief;
  const Workspace::Frame frame(work);
  const Resolved resolved = resolve(belief, work);
  return {Matrix(resolved.mean), Matrix(square_factor(resolved, work)), Matrix(resolved.N), Matrix(),
          belief.unknown_inputs};
}

}  // namespace dkf
