#include <gtest/gtest.h>

#include "algebra/division.h"
#include "algebra/expressions.h"
#include "algebra/extended.h"
#include "support/random.h"

namespace dkf::algebra {
namespace {

Matrix random_matrix(Index rows, Index cols, support::Random& random) {
  Matrix A(rows, cols);
  for (Index j = 0; j < cols; ++j) {
    for (double& entry : A.col(j)) entry = random.normal();
  }
  return A;
}

TEST(Division, TurnsAWideMatrixIntoTheIdentityAndZeros) {
  support::Random random(1);
  for (const Index rows : {0, 1, 4, 5, 13, 70, 128}) {
    for (const Index cols : {rows, rows + 3}) {
      const Matrix M = random_matrix(rows, cols, random);
      Matrix V = Matrix::identity(cols);
      ASSERT_TRUE(divide(V, Matrix(M)));
      Matrix defect = M * V;
      add_to_diagonal(-1.0, defect);
      EXPECT_LE(max_abs(defect), 1e-13 * max_abs(V)) << rows << " x " << cols;
    }
  }
}

TEST(Division, ReportsAZeroPivot) {
  Matrix M = Matrix::identity(9);
  M(6, 6) = 0.0;
  EXPECT_FALSE(divide(Matrix::identity(9), M));
}

TEST(Expressions, ASymmetricProductIsTheWholeProduct) {
  support::Random random(2);
  for (const Index n : {1, 7, 32, 75, 128}) {
    const Matrix A = random_matrix(n, 5, random);
    const Matrix P = symmetric_product(A, A);
    EXPECT_TRUE(identical(P, transpose(P)));
    EXPECT_LE(max_abs(A * transpose(A) - P), 1e-14);
  }
}

TEST(Expressions, AProductSkipsOnlyZeros) {
  support::Random random(5);
  const Matrix A = random_matrix(50, 90, random);
  Matrix B(90, 131);
  add_block(1.0, random_matrix(30, 50, random), B, 7, 0);
  add_to_diagonal(2.0, B.block(10, 96, 35, 35));  // after a panel of zeros
  B(89, 119) = B(0, 130) = 3.0;
  const Matrix product = A * B;
  for (Index i = 0; i < A.rows(); ++i) {
    for (Index j = 0; j < B.cols(); ++j) {
      double sum = 0.0;
      for (Index k = 0; k < B.rows(); ++k) sum += A(i, k) * B(k, j);
      ASSERT_NEAR(product(i, j), sum, 1e-13) << i << ", " << j;
    }
  }
}

TEST(Expressions, ScaleFactorsMayLieBeyondTheRangeOfADouble) {
  EXPECT_EQ(scaled(0x1p-1000 * Matrix::identity(1), {3000}, {-1000})(0, 0), 0x1p1000);
}

TEST(Extended, HasTheDigitsThatItClaims) {
  support::Random random(3);
  for (const Index n : {1, 5, 21, 100, 128}) {
    const Matrix A = scaled(random_matrix(n, n, random), {}, Exponents(n, -30));
    const Matrix B = random_matrix(n, n, random);
    const Extended sum = extended_product(A, B);
    const Matrix terms = absolute(A) * absolute(B);
    for (Index i = 0; i < n * n; ++i) {
      support::Quad exact;
      for (Index k = 0; k < n; ++k) exact += support::Quad(A(i / n, k)) * B(k, i % n);
      ASSERT_LE(support::magnitude(exact - sum.high(i / n, i % n) - sum.low(i / n, i % n)),
                0x1p-53 * Extended::rounding_ratio(n) * terms(i / n, i % n));
    }
  }
}

TEST(Cholesky, TellsADefiniteMatrixAtEverySize) {
  support::Random random(4);
  for (const Index n : {2, 20, 60}) {
    const Matrix A = random_matrix(n, n - 1, random);
    for (const double shift : {-1e-6, 1e-6}) {
      Matrix P = symmetric_product(A, A);
      add_to_diagonal(shift, P);
      EXPECT_EQ(is_definite(P), shift > 0.0);
    }
  }
}

}  // namespace
}  // namespace dkf::algebra
