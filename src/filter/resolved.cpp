#include "filter/resolved.h"

#include "filter/thresholds.h"
#include "linalg/dense.h"
#include "linalg/error.h"
#include "linalg/householder.h"

namespace dkf {
namespace {

void require_in_range(ConstMatrixView estimate) {
  if (all_finite(estimate)) return;
  fail(Failure::overflow,
       "the estimate is beyond the range of a double: a direction is hardly determined yet");
}

// Whether an entry that the weak variables reach is neither unknown nor wide, and so looks fit for use.
bool looks_informative(const Resolved& estimate, ConstMatrixView resolution, Workspace& work) {
  const Workspace::Frame frame(work);
  const Index n = estimate.factor.rows();
  const ConstVector share = work.row_norms_of(estimate.factor.col_range(n, estimate.factor.cols() - n));
  for (Index i = 0; i < n; ++i) {
    const bool wide = resolution(i, 0) > 0.0 && share[i] > tolerance::wide_prior * resolution(i, 0);
    if (share[i] > 0.0 && !wide && is_zero(estimate.N.row_range(i, 1))) return true;
  }
  return false;
}

}  // namespace

// With all readings of a model that hides none of the variables, the rank must rise at every step.
bool has_rough_share(const Weak& weak, Workspace& work) {
  const bool stalled = weak.has_free() && weak.stalled > 0;
  if (stalled && weak.undisturbed) return true;
  const Workspace::Frame frame(work);
  const Information information(weak.count(), 1, weak.rows, weak.row_terms, work);
  return information.doubt(work) * least_clear_pivot(stalled) > 1.0;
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
  Resolved result{weak.has_free() ? part.state_data() : resolved_mean(belief, work),
                  work.beside(belief.L, part.folded().states),
                  work.beside(belief.N, part.released().states),
                  part.log_jacobian(),
                  doubtful,
                  part.latent_data(),
                  part.folded().latents,
                  work.beside(part.released().latents, part.lost().latents)};
  result.doubtful |= looks_informative(result, weak.resolution, work) && has_rough_share(weak, work);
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
