#include "filter/hinfinity.h"

#include "kernels/kernels.h"
#include "linalg/covariance.h"
#include "linalg/dense.h"
#include "linalg/error.h"
#include "linalg/householder.h"
#include "linalg/tracked.h"

namespace dkf {
namespace {

// Overwrites the upper triangle of A with G', where G is lower triangular and G'G = A, and L with L G₂₂⁻¹ for
// the last block of G, so that a triangular L stays so. Returns false if A is not definite.
bool divide_by_root(MatrixView A, MatrixView L) {
  const Index first = A.rows() - L.cols();
  for (Index k = A.rows() - 1; k >= 0; --k) {
    if (!(A(k, k) > 0.0)) return false;
    const double pivot = A(k, k) = std::sqrt(A(k, k));
    scale(1.0 / pivot, A.block(0, k, k, 1));
    if (k >= first) scale(1.0 / pivot, L.col_range(k - first, 1));
    for (Index j = 0; j < k; ++j) {
      add(-A(j, k), A.block(0, k, j + 1, 1), A.block(0, j, j + 1, 1));
      if (j >= first) add(-A(j, k), L.col_range(k - first, 1), L.col_range(j - first, 1));
    }
  }
  return true;
}

// The inflation takes the latent variables (η, ε) to G (η, ε), where η = T δ + z. So T δ + z is multiplied by
// G₁₁, and L ε becomes L⁺ (ε⁺ - G₂₁ η). `root` is G', with η in reverse order so that T stays upper.
void inflate_diffuse(ConstMatrixView root, Belief& belief, Workspace& work) {
  Diffuse& diffuse = belief.diffuse;
  const Index r = diffuse.count();
  const MatrixView own = work.matrix(r, r);
  const MatrixView coupling = work.matrix(belief.states(), r);
  for (Index k = 0; k < r; ++k) {
    for (Index i = k; i < r; ++i) own(i, k) = root(r - 1 - i, r - 1 - k);
    for (Index i = 0; i < coupling.rows(); ++i) coupling(i, k) = root(r - 1 - k, r + i);
  }
  const ConstMatrixView shares = kernels::product(belief.L, coupling, work);
  const ConstMatrixView change = kernels::product(shares, work.transpose_of(diffuse.information), work);
  add(-1.0, change.col_range(0, r), diffuse.W);
  add(-1.0, change.col_range(r, 1), belief.mean);
  diffuse.information.assign(kernels::product(diffuse.information, own, work));
}

}  // namespace

void Signal::set(double gamma, ConstMatrixView Lz, ConstMatrixView W, Workspace& work) {
  if (!(gamma > 0.0))
    fail(std::isnan(gamma) ? Failure::not_finite : Failure::argument, "gamma is ", gamma,
         "; it must be positive");
  gamma_ = gamma;
  Lz_.assign(Lz);
  weighted_.assign(Lz);
  if (W.empty()) return;
  const Workspace::Frame frame(work);
  const MatrixView factor = work.matrix(W.rows(), W.rows());
  if (const Index rank = factor_covariance("W", W, factor, work); rank < W.rows()) {
    fail(Failure::covariance, "W is not positive definite: its rank is ", rank, " of ", W.rows());
  }
  triangularize(factor, W.rows(), work);
  solve_lower(factor, weighted_);
  require_in_range("L weighed by W", weighted_);
}

Resolved Signal::require_estimable(const Belief& belief, Workspace& work) const {
  if (Lz_.cols() != belief.x_count()) {
    fail(Failure::size, "the H-infinity L has ", Lz_.cols(), " columns but x has ", belief.x_count(),
         " entries");
  }
  const Resolved resolved = resolve(belief, work);
  if (resolved.N.cols() == 0) return resolved;
  const Workspace::Frame frame(work);
  const ConstMatrixView seen =
      product(tracked(Lz_, work),
              tracked(resolved.N.row_range(0, Lz_.cols()), work, tolerance::inherited_error), work)
          .value;
  for (Index i = 0; i < seen.rows(); ++i) {
    if (is_zero(seen.row_range(i, 1))) continue;
    fail(Failure::not_estimable, "the H-infinity signal is not estimable: row ", i + 1,
         " of L sees a direction that is still unknown, so no gamma bounds its error");
  }
  return resolved;
}

MatrixView Signal::weighted_factor(const Belief& belief, Workspace& work) const {
  return kernels::product(weighted_, require_estimable(belief, work).factor.row_range(0, Lz_.cols()), work);
}

void Signal::estimate(const Belief& belief, Vector z, Workspace& work) const {
  kernels::multiply(Lz_, require_estimable(belief, work).mean.row_range(0, Lz_.cols()), Op::plain,
                    as_column(z));
  require_in_range("the signal z", as_column(z));
}

double Signal::least_gamma(const Belief& belief, Workspace& work) const {
  const Workspace::Frame frame(work);
  return blas::largest_singular_value(weighted_factor(belief, work), work);
}

void Signal::inflate(const Belief& belief, Index time, Belief& inflated, Workspace& work) const {
  const Workspace::Frame frame(work);
  const Index n = belief.states();
  const Index r = belief.diffuse.count();
  const ConstMatrixView weighted = weighted_factor(belief, work);
  const MatrixView M = work.matrix(r + n, size());
  for (Index j = 0; j < M.cols(); ++j) {
    for (Index i = 0; i < r + n; ++i) M(i, j) = weighted(j, i < r ? n + r - 1 - i : i - r) / gamma_;
  }
  const MatrixView margin = work.matrix(r + n, r + n);
  kernels::gram(M, margin);
  scale(-1.0, margin);
  for (Index i = 0; i < r + n; ++i) margin(i, i) += 1.0;
  inflated = belief;
  if (!divide_by_root(margin, inflated.L)) {
    // Rounded up, so that the level in the message does pass.
    fail(Failure::gamma, "no H-infinity filter exists for gamma = ", gamma_, ": the estimate at time ", time,
         " needs gamma > ", rounded(least_gamma(belief, work) * (1.0 + 1e-9), 10));
  }
  if (r > 0) inflate_diffuse(margin, inflated, work);
  require_in_range("the H-infinity covariance", inflated.L);
}

}  // namespace dkf
