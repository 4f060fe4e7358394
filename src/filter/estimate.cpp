#include "filter/estimate.h"

#include "linalg/dense.h"
#include "linalg/error.h"

namespace dkf {
namespace {

inline void store_plain(const Resolved& belief, const EstimateOut& out) {
  if (out.state.cols() > 0) std::copy_n(belief.mean.data(), out.state.rows(), out.state.data());
  if (out.variances.cols() > 0) {
    std::fill_n(out.variances.data(), out.variances.rows(), 0.0);
    add_row_squares(belief.factor, out.variances.col(0));
    require_in_range("a variance", out.variances);
  }
  if (out.covariance.cols() > 0) {
    kernels::gram(belief.factor, out.covariance);
    require_in_range("the covariance", out.covariance);
  }
}

}  // namespace

Notices store_resolved(const Resolved& belief, const EstimateOut& out, Workspace& work) {
  if (belief.N.cols() == 0) {
    store_plain(belief, out);
    return {false, belief.doubtful};
  }
  store_plain(belief, {out.state, out.variances});
  if (out.variances.cols() > 0) mark_unknown(belief.N, out.variances.col(0));
  if (out.state.cols() + out.covariance.cols() == 0) return {true, belief.doubtful};
  const ConstMatrixView basis = unknown_basis(belief, work);
  project_off(basis, out.state);
  require_in_range("the projected state", out.state);
  if (out.covariance.cols() > 0) {
    const MatrixView factor = work.copy_of(belief.factor);
    project_off(basis, factor);
    store_plain({{}, factor, {}}, {{}, {}, out.covariance});
  }
  return {true, belief.doubtful};
}

MatrixView unknown_basis(const Resolved& belief, Workspace& work) {
  const MatrixView basis = work.copy_of(belief.N);
  orthonormalize(basis);
  return basis;
}

Notices store_estimate(const Filter& filter, const EstimateOut& out) {
  const Belief& belief = filter.belief();
  if (belief.weak.count() > 0 && !belief.weak.has_free() &&
      out.variances.cols() + out.covariance.cols() == 0) {
    return filter.with_scratch([&](Workspace& work) {
      if (has_rough_share(belief.weak, work)) return store_resolved(resolve(belief, work), out, work);
      return store_resolved({resolved_mean(belief, work), {}, belief.N}, out, work);
    });
  }
  if (belief.N.cols() + belief.weak.count() > 0) {
    return with_resolved(filter, [&](const Resolved& resolved, Workspace& work) {
      return store_resolved(resolved, out, work);
    });
  }
  store_plain({belief.mean, belief.L, {}}, out);
  return {};
}

bool estimate_is_doubtful(const Filter& filter) {
  const Belief& belief = filter.belief();
  return belief.weak.count() > 0 && filter.with_scratch([&](Workspace& work) {
    const bool stalled = belief.weak.has_free() && belief.weak.stalled > 0;
    return (stalled || has_rough_share(belief.weak, work)) && resolve(belief, work).doubtful;
  });
}

Index unknown_count(const Filter& filter) {
  if (!filter.belief().weak.has_free()) return filter.belief().N.cols();
  return with_resolved(filter, [](const Resolved& resolved, Workspace&) { return resolved.N.cols(); });
}

void require_log_likelihoods(const Filter& filter) {
  filter.refuse_under_hinfinity("the log-likelihood");
  if (filter.inflates())
    fail(Failure::unavailable, "the log-likelihood has no meaning under H-infinity with a finite gamma");
}

double weak_log_likelihood(const Filter& filter) {
  if (filter.belief().weak.count() == 0) return 0.0;
  return filter.with_scratch(
      [&](Workspace& work) { return resolve(filter.belief(), work, Resolving::likelihood).log_jacobian; });
}

LogLikelihood log_likelihood(const Filter& filter) {
  const Sums& sums = filter.sums();
  const Weak& weak = filter.belief().weak;
  const bool inaccurate = sums.inaccurate || sums.rough;
  if (weak.count() == 0) return {sums.log_likelihood, {false, inaccurate}};
  return filter.with_scratch([&](Workspace& work) -> LogLikelihood {
    const Resolved resolved = resolve(filter.belief(), work, Resolving::likelihood);
    return {sums.log_likelihood + resolved.log_jacobian,
            {false, inaccurate || resolved.doubtful || has_rough_share(weak, work)}};
  });
}

}  // namespace dkf
