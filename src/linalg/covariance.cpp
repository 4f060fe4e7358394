#include "linalg/covariance.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "linalg/blas.h"
#include "linalg/dense.h"
#include "linalg/error.h"
#include "linalg/svd.h"
#include "linalg/tolerances.h"

namespace dkf {
namespace {

// While the pivots of a correlation matrix stay above this it is far from singular, and needs no pivoting.
constexpr double safe_pivot = 0x1p-10;

constexpr std::string_view remedy = "; if that is only rounding, dkf_nearest_covariance repairs it";

double mean_of_mirrored(ConstMatrixView P, Index i, Index j) { return 0.5 * P(i, j) + 0.5 * P(j, i); }

double largest_variance(ConstMatrixView P) {
  double largest = 0.0;
  for (Index i = 0; i < P.rows(); ++i) largest = std::max(largest, std::abs(P(i, i)));
  return largest;
}

// Fills the lower triangle with P scaled to a unit diagonal, and the upper with zeros. A variable that has no
// variance gets a zero row. False if a single entry or pair shows a flaw above `flaw`.
bool correlate(ConstMatrixView P, double flaw, Vector deviation, MatrixView correlation) {
  for (Index i = 0; i < P.rows(); ++i) {
    if (P(i, i) < 0.0) return false;
    deviation[i] = std::sqrt(P(i, i));
  }
  fill(correlation, 0.0);
  for (Index j = 0; j < P.cols(); ++j) {
    correlation(j, j) = deviation[j] > 0.0 ? 1.0 : 0.0;
    for (Index i = j + 1; i < P.rows(); ++i) {
      if (P(i, j) == 0.0 && P(j, i) == 0.0) continue;
      const double limit = deviation[i] * deviation[j];
      const double asymmetry = P(j, i) - P(i, j);
      correlation(i, j) = (P(i, j) + 0.5 * asymmetry) / limit;
      if (!(std::abs(asymmetry) <= flaw * limit && std::abs(correlation(i, j)) <= 1.0 + flaw)) return false;
    }
  }
  return true;
}

// As correlate, in units that are no smaller than a floor. The floor is such that a forgiven flaw in these
// units is the one that is forgiven beside the largest variance. Refuses an entry or a pair with more.
void correlate_above_floor(std::string_view name, ConstMatrixView P, Vector unit, MatrixView scaled) {
  constexpr double flaw = tolerance::covariance_flaw;
  const double least_unit = std::sqrt(largest_variance(P)) * std::sqrt(tolerance::flaw_of_largest / flaw);
  fill(scaled, 0.0);
  for (Index i = 0; i < P.rows(); ++i) {
    unit[i] = least_unit > 0.0 ? std::max(std::sqrt(std::abs(P(i, i))), least_unit) : 0.0;
    if (P(i, i) != 0.0) scaled(i, i) = P(i, i) / unit[i] / unit[i];
    if (scaled(i, i) >= -flaw) continue;
    fail(Failure::covariance, name, " is not positive semidefinite: ", name, "(", i + 1, ",", i + 1,
         ") = ", P(i, i), remedy);
  }
  require_symmetric(name, P);
  for (Index j = 0; j < P.cols(); ++j) {
    for (Index i = j + 1; i < P.rows(); ++i) {
      if (P(i, j) == 0.0 && P(j, i) == 0.0) continue;
      scaled(i, j) = mean_of_mirrored(P, i, j) / unit[i] / unit[j];
      if (scaled(i, j) * scaled(i, j) <= (scaled(i, i) + flaw) * (scaled(j, j) + flaw)) continue;
      const double limit = std::sqrt(std::max(P(i, i), 0.0)) * std::sqrt(std::max(P(j, j), 0.0));
      fail(Failure::covariance, name, " is not positive semidefinite: ", name, "(", i + 1, ",", j + 1,
           ") = ", P(i, j), " exceeds ", rounded(limit, 9), ", the most that the two variances allow",
           remedy);
    }
  }
}

// One step of Cholesky's method on the lower triangle. A filter factors its noises while it runs, where
// LAPACK would take a lock, and the kernels' method is for padded matrices and gives up on a small pivot.
void eliminate_column(MatrixView A, Index k) {
  const Index n = A.rows();
  const double pivot = std::sqrt(A(k, k));
  const Vector column = A.col(k);
  for (Index i = k; i < n; ++i) column[i] /= pivot;
  for (Index j = k + 1; j < n; ++j) {
    const double factor = column[j];
    if (factor == 0.0) continue;
    for (Index i = j; i < n; ++i) A(i, j) -= factor * column[i];
  }
}

bool factor_in_order(MatrixView A) {
  const bool large = A.rows() >= blas_order;
  if (large && !blas::cholesky(A)) return false;
  for (Index k = 0; k < A.rows(); ++k) {
    if ((large ? A(k, k) * A(k, k) : A(k, k)) < safe_pivot) return false;
    if (!large) eliminate_column(A, k);
  }
  return true;
}

// Exchanges the variables k < q of a symmetric matrix that is held, and partly factored, in the lower
// triangle.
void exchange(MatrixView A, Index k, Index q) {
  swap_rows(A.col_range(0, k), k, q);
  std::swap(A(k, k), A(q, q));
  for (Index i = k + 1; i < q; ++i) std::swap(A(i, k), A(q, i));
  for (Index i = q + 1; i < A.rows(); ++i) std::swap(A(i, k), A(i, q));
}

struct Pivoted {
  Index rank = 0;
  double flaw = 0.0;  // the largest entry of A - factor factor'
  Index row = 0;      // where that is
};

// Cholesky's method with diagonal pivoting, for the lower triangle of an A that may be slightly indefinite.
// It overwrites A with the factor. In a semidefinite matrix no entry exceeds the largest variance, which is
// the pivot. One that does is rounding, and is cut to that size: dividing it by a pivot that is rounding too
// would magnify the flaw without bound.
Pivoted factor_with_pivoting(MatrixView A, Workspace& work) {
  const Workspace::Frame frame(work);
  const Index n = A.rows();
  const Indices order = work.sequence(n);
  const Vector scratch = work.vector(n);
  const Vector negligible = work.vector(n);
  for (Index i = 0; i < n; ++i) negligible[i] = tolerance::zero_variance * std::abs(A(i, i));
  Pivoted result;
  const auto cut = [&](Index i, Index j, double limit) {
    const double excess = std::abs(A(i, j)) - limit;
    if (excess > result.flaw) result = {result.rank, excess, order[i]};
    if (excess > 0.0) A(i, j) = limit > 0.0 ? std::copysign(limit, A(i, j)) : 0.0;
  };
  for (Index& k = result.rank; k < n; ++k) {
    Index best = -1;
    for (Index i = k; i < n; ++i) {
      if (A(i, i) > negligible[order[i]] && (best < 0 || A(i, i) > A(best, best))) best = i;
    }
    if (best < 0) break;
    if (best != k) exchange(A, k, best);
    std::swap(order[k], order[best]);
    for (Index i = k + 1; i < n; ++i) cut(i, k, A(k, k));
    eliminate_column(A, k);
  }
  for (Index j = result.rank; j < n; ++j) {
    for (Index i = j; i < n; ++i) cut(i, j, 0.0);
  }
  for (Index j = 0; j < result.rank; ++j) {
    copy(A.col_range(j, 1), as_column(scratch));
    for (Index i = 0; i < n; ++i) A(order[i], j) = scratch[i];
  }
  return result;
}

// For a P that is not safely definite. Its own units come first, so that a flaw in single precision costs a
// small variance no more digits than a large one.
Index factor_singular(std::string_view name, ConstMatrixView P, Vector unit, MatrixView factor,
                      Workspace& work) {
  // The flaws of the entries add up in a combination of n of them.
  const double allowed = tolerance::covariance_flaw * static_cast<double>(P.rows());
  if (correlate(P, tolerance::covariance_flaw, unit, factor)) {
    if (const Pivoted own = factor_with_pivoting(factor, work); own.flaw <= allowed) return own.rank;
  }
  correlate_above_floor(name, P, unit, factor);
  const Pivoted floored = factor_with_pivoting(factor, work);
  if (floored.flaw <= allowed) return floored.rank;
  fail(Failure::covariance, name, " is not positive semidefinite: a combination that includes its row ",
       floored.row + 1, " has a negative variance, about ", rounded(-floored.flaw, 2),
       " after scaling to a unit diagonal", remedy);
}

// A variance that is zero, negative or drowned in rounding is no guide to a variable's size, so the size is
// also at least what each covariance asks for.
void choose_repair_units(ConstMatrixView P, Vector unit) {
  double largest = 0.0;
  for (Index i = 0; i < P.rows(); ++i) {
    for (Index j = 0; j < P.cols(); ++j) {
      const double entry = std::abs(mean_of_mirrored(P, i, j));
      if (entry > 0.0) unit[i] = std::max(unit[i], entry / std::sqrt(std::max(std::abs(P(j, j)), entry)));
    }
    largest = std::max(largest, unit[i]);
  }
  for (double& each : unit) each = std::min(tolerance::repair_unit * each, largest);
}

// Overwrites the symmetric A with its semidefinite part. Shifted to be definite, its singular vectors are its
// eigenvectors.
void drop_negative_eigenvalues(MatrixView A, Workspace& work) {
  const Index n = A.rows();
  const double shift = norm(A);
  for (Index i = 0; i < n; ++i) A(i, i) += shift;
  const LeftSingular eigen = left_singular(A, work);
  fill(A, 0.0);
  for (Index k = 0; k < n && eigen.values[k] > shift; ++k) {
    const ConstVector vector = eigen.U.col(k);
    for (Index j = 0; j < n; ++j) {
      add((eigen.values[k] - shift) * vector[j], as_column(vector), A.col_range(j, 1));
    }
  }
}

}  // namespace

void require_symmetric(std::string_view name, ConstMatrixView A) {
  const double least = tolerance::flaw_of_largest * largest_variance(A);
  for (Index j = 0; j < A.cols(); ++j) {
    for (Index i = j + 1; i < A.rows(); ++i) {
      const double diagonal = std::sqrt(std::abs(A(i, i))) * std::sqrt(std::abs(A(j, j)));
      const double size = std::max(diagonal, std::abs(A(i, j)));
      if (std::abs(A(i, j) - A(j, i)) <= std::max(tolerance::covariance_flaw * size, least)) continue;
      fail(Failure::covariance, name, " is not symmetric: ", name, "(", j + 1, ",", i + 1, ") = ", A(j, i),
           " but ", name, "(", i + 1, ",", j + 1, ") = ", A(i, j), remedy);
    }
  }
}

Index factor_covariance(std::string_view name, ConstMatrixView P, MatrixView factor, Workspace& work) {
  const Workspace::Frame frame(work);
  const Index n = P.rows();
  const Vector unit = work.vector(n);
  const bool definite = correlate(P, tolerance::covariance_flaw, unit, factor) && factor_in_order(factor);
  const Index rank = definite ? n : factor_singular(name, P, unit, factor, work);
  for (Index j = 0; j < rank; ++j) {
    for (Index i = 0; i < n; ++i) factor(i, j) *= unit[i];
  }
  return rank;
}

void factor_nearly_semidefinite(MatrixView P, Workspace& work) {
  for (Index j = 1; j < P.cols(); ++j) fill(P.block(0, j, j, 1), 0.0);
  factor_with_pivoting(P, work);
}

bool is_strictly_semidefinite(ConstMatrixView P, Workspace& work) {
  const Workspace::Frame frame(work);
  const MatrixView correlation = work.matrix(P.rows(), P.rows());
  return correlate(P, tolerance::product_flaw, work.vector(P.rows()), correlation) &&
         factor_with_pivoting(correlation, work).flaw <= tolerance::product_flaw;
}

void nearest_covariance(ConstMatrixView P, MatrixView nearest, Workspace& work) {
  const Workspace::Frame frame(work);
  const Index n = P.rows();
  const MatrixView X = work.matrix(n, n);
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < n; ++i) X(i, j) = P(i, j) == P(j, i) ? P(i, j) : mean_of_mirrored(P, i, j);
  }
  if (!is_strictly_semidefinite(X, work)) {
    const Vector unit = work.vector(n);
    choose_repair_units(X, unit);
    for (Index j = 0; j < n; ++j) {
      for (Index i = 0; i < n; ++i) X(i, j) = X(i, j) == 0.0 ? 0.0 : X(i, j) / unit[i] / unit[j];
    }
    drop_negative_eigenvalues(X, work);
    for (Index j = 0; j < n; ++j) {
      for (Index i = j; i < n; ++i) X(i, j) = X(j, i) = X(i, j) * unit[i] * unit[j];
    }
    require_in_range("the nearest covariance", X);
  }
  copy(X, nearest);
}

}  // namespace dkf
