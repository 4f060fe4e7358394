// The decisions that everything else rests on: ranks in any units, factors of covariances, and graded
// reflections.
#include <algorithm>
#include <array>
#include <cmath>
#include <random>

#include <gtest/gtest.h>

#include "kernels/random_matrix.h"
#include "linalg/blas.h"
#include "linalg/covariance.h"
#include "linalg/elimination.h"
#include "linalg/error.h"
#include "linalg/householder.h"
#include "linalg/real_schur.h"

namespace dkf::test {
namespace {

Matrix of_rank(Index rows, Index cols, Index rank, std::mt19937_64& random) {
  Matrix result(rows, cols);
  blas::multiply(1.0, random_matrix(rows, rank, random), Op::plain, random_matrix(rank, cols, random),
                 Op::plain, 0.0, result);
  return result;
}

Matrix random_units(Index count, std::mt19937_64& random) {
  Matrix units = random_matrix(count, 1, random, 20.0);
  for (double& unit : units.col(0)) unit = std::pow(10.0, unit);
  return units;
}

void rescale(const Matrix& rows, const Matrix& cols, Matrix& A) {
  for (Index j = 0; j < A.cols(); ++j) {
    for (Index i = 0; i < A.rows(); ++i) A(i, j) *= rows(i, 0) * cols(j, 0);
  }
}

TEST(RealSchur, StaysASimilarityWhenItsLastBlockMovesToTheFront) {
  std::mt19937_64 random(2);
  for (const Index n : {1, 2, 3, 8, 41}) {
    Workspace work;
    const Matrix A = random_matrix(n, n, random);
    const RealSchur form{work.copy_of(A), work.matrix(n, n)};
    ASSERT_TRUE(reduce_to_schur(form, work));
    const Index last = n > 1 && form.block_size(n - 2) == 2 ? n - 2 : n - 1;
    const double real_part = form.T(last, last);
    ASSERT_TRUE(move_block(form, last, 0, work));
    EXPECT_NEAR(form.T(0, 0), real_part, 1e-12) << n;
    Matrix miss(n, n);
    blas::multiply(1.0, A, Op::plain, form.Z, Op::plain, 0.0, miss);
    blas::multiply(-1.0, form.Z, Op::plain, form.T, Op::plain, 1.0, miss);
    EXPECT_LT(max_abs(miss), 1e-13 * norm(A)) << n;
    EXPECT_NEAR(norm(form.T), norm(A), 1e-13 * norm(A)) << n;
  }
}

TEST(Elimination, FindsTheRankAndTheNullSpaceInAnyUnits) {
  std::mt19937_64 random(1);
  for (Index trial = 0; trial < 300; ++trial) {
    const Index rows = 1 + trial % 9;
    const Index cols = 1 + trial % 7;
    const Index rank = trial % (std::min(rows, cols) + 1);
    const Matrix plain = of_rank(rows, cols, rank, random);
    const Matrix units = random_units(cols, random);
    Matrix A = plain;
    rescale(random_units(rows, random), units, A);

    Workspace work;
    const Tracked reduced = tracked(A, work);
    const Echelon echelon = eliminate_balanced(reduced, cols, work);
    ASSERT_EQ(echelon.rank, rank) << "trial " << trial;
    Matrix null(null_space(reduced, echelon, cols, work).value);
    for (Index j = 0; j < null.cols(); ++j) {
      for (Index i = 0; i < cols; ++i) null(i, j) *= units(i, 0);
      scale(1.0 / norm(null.block(0, j, cols, 1)), null.block(0, j, cols, 1));
    }
    Matrix product(rows, null.cols());
    blas::multiply(1.0, plain, Op::plain, null, Op::plain, 0.0, product);
    EXPECT_LT(max_abs(product), 1e-13) << "trial " << trial;
  }
}

TEST(Covariance, FactorsAnyRankInAnyUnits) {
  std::mt19937_64 random(2);
  for (Index trial = 0; trial < 200; ++trial) {
    const Index n = 1 + trial % 12;
    const Index rank = trial % (n + 1);
    const Matrix units = random_units(n, random);
    Matrix P = square_of(random_matrix(n, rank, random));
    rescale(units, units, P);
    Workspace work;
    Matrix factor(n, n);
    EXPECT_EQ(factor_covariance("P", P, factor, work), rank) << "trial " << trial;
    const Matrix again = square_of(factor);
    for (Index j = 0; j < n; ++j) {
      for (Index i = 0; i < n; ++i) EXPECT_NEAR(again(i, j), P(i, j), 1e-13 * std::sqrt(P(i, i) * P(j, j)));
    }
  }
}

TEST(Covariance, RefusesANegativeVarianceThatNoPairShows) {
  Matrix P = Matrix::identity(3);
  P(0, 1) = P(1, 0) = P(0, 2) = P(2, 0) = P(1, 2) = P(2, 1) = -0.6;
  Workspace work;
  EXPECT_THROW(factor_covariance("P", P, work.matrix(3, 3), work), Error);
}

// The rows (1, h) and (0, h) differ by a unit variance, which a reflection without pivoting loses for h =
// 1e12.
TEST(Householder, KeepsASmallColumnBesideAHugeOne) {
  Workspace work;
  const MatrixView W = work.matrix(2, 2);
  W(0, 0) = 1.0;
  W(0, 1) = W(1, 1) = 1e12;
  triangularize(W, 2, work);
  EXPECT_EQ(W(0, 1), 0.0);
  EXPECT_NEAR(W(1, 1), 1.0, 1e-15);
}

TEST(Householder, LeavesARowOfNaNForTheCallerToFind) {
  Workspace work;
  const MatrixView W = work.matrix(2, 3);
  fill(W, std::nan(""));
  triangularize(W, 2, work);
  EXPECT_FALSE(all_finite(W));
}

TEST(Workspace, KeepsWhatIsTakenWhileItGrows) {
  Workspace work;
  const Vector first = work.vector(10);
  first[9] = 7.0;
  const double* reused = nullptr;
  for (int round = 0; round < 2; ++round) {
    const Workspace::Frame frame(work);
    const double* large = work.vector(100'000).data();
    EXPECT_TRUE(round == 0 || large == reused);
    reused = large;
  }
  EXPECT_EQ(first[9], 7.0);
}

}  // namespace
}  // namespace dkf::test
