#include "filter/resolved.h"

#include "filter/thresholds.h"
#include "linalg/dense.h"
#include "linalg/error.h"
#include "linalg/householder.h"

namespace dkf {
namespace {

void require_resolvable(ConstMatrixView estimate) {
  if (all_finite(estimate)) return;
  fail(Failure::overflow,
       "the estimate is beyond the range of a double: a direction is hardly determined yet");
}

// Whether an entry that the weak variables reach is neither unknown nor wide, and so looks fit for use.
bool looks_informative(const Resolved& estimate, const Weak& weak, Workspace& work) {
  const Workspace::Frame frame(work);
  const ConstMatrixView resolution = weak.resolution;
  const Index n = estimate.factor.rows();
  const ConstVector share = work.row_norms_of(estimate.factor.col_range(n, estimate.factor.cols() - n));
  for (Index i = 0; i < n; ++i) {
    const bool wide = resolution(i, 0) > 0.0 && share[i] > tolerance::wide_prior * resolution(i, 0);
    if (!wide && is_zero(estimate.N.row_range(i, 1)) && !is_zero(weak.W.view().row_range(i, 1))) return true;
  }
  return false;
}

// Overwrites the first entries of b with T⁻¹ times them, for as many pivots.
void back_substitute(const Weak& weak, Index count, Vector b) {
  for (Index i = count - 1; i >= 0; --i) {
    const ConstVector row = weak.rows.col(i);
    b[i] = (b[i] - dot(row.part(i + 1, count - i - 1), b.part(i + 1, count - i - 1))) / row[i];
  }
}

// The estimate of δ, in which the free variables are zero.
MatrixView weak_mean(const Weak& weak, Workspace& work) {
  const MatrixView delta = work.matrix(weak.count(), 1);
  for (Index i = 0; i < weak.rank(); ++i) delta(i, 0) = -weak.rows(weak.count(), i);
  back_substitute(weak, weak.rank(), delta.col(0));
  return delta;
}

// Its factor T⁻¹, by columns. The smoother multiplies it by rows a'T, and so needs T T⁻¹ = I to rounding. By
// rows, as folding finds it, that product would lose the condition of T twice.
MatrixView weak_factor(const Weak& weak, Workspace& work) {
  const MatrixView factor = work.matrix(weak.count(), weak.rank());
  set_identity(factor.row_range(0, weak.rank()));
  for (Index k = 0; k < weak.rank(); ++k) back_substitute(weak, k + 1, factor.col(k));
  return factor;
}

Information::Doubt doubt_of(const Weak& weak, Workspace& work) {
  const Workspace::Frame frame(work);
  return Information(weak.count(), 1, weak.rows, weak.row_terms, work).doubt(work);
}

// Then a direction that counts as determined may as well be unobservable.
bool is_singular(Information::Doubt doubt) { return doubt.estimate * tolerance::cancellation > 1.0; }

}  // namespace

// With all readings of a model that hides none of the variables, the rank must rise at every step.
bool has_rough_share(const Weak& weak, Workspace& work) {
  const bool stalled = weak.has_free() && weak.stalled > 0;
  if (stalled && weak.undisturbed) return true;
  const Information::Doubt doubt = doubt_of(weak, work);
  return doubt.volume * least_clear_pivot(stalled) > 1.0 || is_singular(doubt);
}

ConstMatrixView resolved_mean(const Belief& belief, Workspace& work) {
  const Weak& weak = belief.weak;
  const ConstMatrixView delta = weak_mean(weak, work);
  const MatrixView mean = work.copy_of(belief.mean);
  for (Index i = weak.count() - 1; i >= 0; --i) add(delta(i, 0), weak.W.view().col_range(i, 1), mean);
  require_resolvable(mean);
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
  require_resolvable(part.state_data());
  require_resolvable(part.folded().states);
  Resolved result{weak.has_free() ? part.state_data() : resolved_mean(belief, work),
                  work.beside(belief.L, part.folded().states), work.beside(belief.N, part.released().states),
                  part.log_jacobian(), doubtful};
  if (wanted == Resolving::variables) {
    result.weak_mean = weak_mean(weak, work);
    result.weak_factor = weak_factor(weak, work);
    result.weak_unknown = work.beside(part.released().latents, part.lost().latents);
  }
  result.doubtful |=
      looks_informative(result, weak, work) ? has_rough_share(weak, work) : is_singular(doubt_of(weak, work));
  return result;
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
