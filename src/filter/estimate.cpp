#include "filter/estimate.h"

#include <algorithm>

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
    return {false, belief.inaccuracy};
  }
  store_plain(belief, {out.state, out.variances});
  if (out.variances.cols() > 0) mark_unknown(belief.N, out.variances.col(0));
  if (out.state.cols() + out.covariance.cols() == 0) return {true, belief.inaccuracy};
  const ConstMatrixView basis = unknown_basis(belief, work);
  project_off(basis, out.state);
  require_in_range("the projected state", out.state);
  if (out.covariance.cols() > 0) {
    const MatrixView factor = work.copy_of(belief.factor);
    project_off(basis, factor);
    store_plain({{}, factor, {}}, {{}, {}, out.covariance});
  }
  return {true, belief.inaccuracy};
}

MatrixView unknown_basis(const Resolved& belief, Workspace& work) {
  const MatrixView basis = work.copy_of(belief.N);
  orthonormalize(basis);
  return basis;
}

Notices store_estimate(const Filter& filter, const EstimateOut& out) {
  const Belief& belief = filter.belief();
  if (belief.gaussian()) {
    store_plain({belief.mean, belief.L, {}}, out);
    return {};
  }
  const Inverse inverse =
      out.variances.cols() + out.covariance.cols() > 0 ? Inverse::wanted : Inverse::unwanted;
  return filter.with_scratch(
      [&](Workspace& work) { return store_resolved(resolve(belief, work, inverse), out, work); });
}

Inaccuracy inaccuracy_of_estimate(const Filter& filter) {
  if (filter.belief().diffuse.count() == 0) return {};
  return filter.with_scratch(
      [&](Workspace& work) { return resolve(filter.belief(), work, Inverse::unwanted).inaccuracy; });
}

Index unknown_count(const Filter& filter) {
  if (!filter.belief().diffuse.improper()) return filter.belief().N.cols();
  return filter.with_scratch(
      [&](Workspace& work) { return resolve(filter.belief(), work, Inverse::unwanted).N.cols(); });
}

void require_log_likelihoods(const Filter& filter) {
  filter.refuse_under_hinfinity("the log-likelihood");
  if (filter.inflates())
    fail(Failure::unavailable, "the log-likelihood has no meaning under H-infinity with a finite gamma");
}

Remainder remainder_of(const Filter& filter) {
  if (filter.belief().diffuse.count() == 0) return {};
  return filter.with_scratch([&](Workspace& work) { return remainder_of(filter.belief(), work); });
}

Score score_of(const Filter& filter) {
  const Sums& sums = filter.sums();
  const Remainder remainder = remainder_of(filter);
  Score score{sums.totals, sums.inaccuracy};
  score.add(remainder.squares, remainder.innovations, remainder.log_jacobian);
  score.inaccuracy |= sums.start;
  score.inaccuracy |= remainder.inaccuracy;
  return score;
}

}  // namespace dkf
