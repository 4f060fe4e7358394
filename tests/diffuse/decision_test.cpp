// The rank decision of a query, against the equations that define its result.
#include "diffuse/decision.h"

#include <cmath>
#include <random>

#include <gtest/gtest.h>

#include "kernels/kernels.h"
#include "kernels/random_matrix.h"
#include "linalg/householder.h"

namespace dkf::test {
namespace {

// The rows V δ + ν of a least-squares problem of known rank, whose variables have units from 1e-30 to 1e30.
TEST(Decision, SolvesLeastSquaresOfAnyRankInAnyUnits) {
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> exponent(-30.0, 30.0);
  for (Index trial = 0; trial < 200; ++trial) {
    SCOPED_TRACE(trial);
    Workspace work;
    const Index d = 1 + trial % 8;
    const Index rank = 1 + trial / 8 % d;
    const Index count = 3 * d;
    const MatrixView V =
        kernels::product(random_matrix(count, rank, random), random_matrix(rank, d, random), work);
    for (Index j = 0; j < d; ++j) scale(std::pow(10.0, exponent(random)), V.col_range(j, 1));
    const Matrix innovation = random_matrix(count, 1, random);
    const MatrixView rows = work.transpose_of(work.beside(V, innovation));
    const ConstVector terms = work.row_norms_of(rows.row_range(0, d));
    const MatrixView information = work.matrix(d + 1, d);
    rotate_into_triangle(information, rows);

    const Decision decision = decide(information, terms, false, Inverse::wanted, work);
    ASSERT_EQ(decision.free.cols(), d - rank);
    const MatrixView residual = kernels::product(V, decision.mean, work);
    add(1.0, innovation, residual);
    for (Index j = 0; j < d; ++j) EXPECT_LT(std::abs(dot(V.col(j), residual.col(0))), 1e-10 * terms[j]);
    EXPECT_NEAR(norm(residual), std::hypot(norm(rows.row_range(d, 1)), norm(decision.left)), 1e-10);

    // V takes the free directions to zero, and the factor of the covariance to orthonormal columns.
    const ConstMatrixView seen = kernels::product(V, decision.free, work);
    for (Index f = 0; f < seen.cols(); ++f) EXPECT_LT(norm(seen.col_range(f, 1)), 1e-12 * decision.slack[f]);
    EXPECT_NEAR(norm(kernels::product(V, decision.inverse, work)), std::sqrt(static_cast<double>(rank)),
                1e-9);
  }
}

TEST(Decision, LeavesFreeAVariableWhoseVarianceWouldOverflow) {
  Workspace work;
  const MatrixView information = work.matrix(3, 2);
  information(0, 0) = 1.0;
  information(1, 1) = 1e-200;
  const Decision decision =
      decide(information, work.row_norms_of(information.row_range(0, 2)), false, Inverse::wanted, work);
  ASSERT_EQ(decision.free.cols(), 1);
  EXPECT_EQ(decision.free(1, 0), 1.0);
  EXPECT_EQ(max_abs(decision.inverse), 1.0);
}

}  // namespace
}  // namespace dkf::test
