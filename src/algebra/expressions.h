// Matrix expressions that return their result, for solvers that run once and should read as formulas. Each
// allocates, so a filter's step uses none of them.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

#include "linalg/blas.h"
#include "linalg/dense.h"

namespace dkf::algebra {

// C += factor A B
void add_product(double factor, ConstMatrixView A, ConstMatrixView B, MatrixView C);

Matrix operator*(ConstMatrixView A, ConstMatrixView B);
// A B'
Matrix times_transposed(ConstMatrixView A, ConstMatrixView B);
// A B', where that is symmetric but for rounding. It is exactly so, at about half the cost.
Matrix symmetric_product(ConstMatrixView A, ConstMatrixView B);
Matrix operator*(double factor, Matrix A);
Matrix operator+(Matrix A, ConstMatrixView B);
Matrix operator-(Matrix A, ConstMatrixView B);

Matrix transpose(ConstMatrixView A);
// (A + A') / 2
Matrix symmetric_part(Matrix A);
// A X A' for a symmetric X
Matrix congruence(ConstMatrixView A, ConstMatrixView X);
// The function of each entry.
template <class Function>
Matrix each(Matrix A, Function function) {
  for (Index j = 0; j < A.cols(); ++j) {
    for (double& entry : A.col(j)) entry = function(entry);
  }
  return A;
}
Matrix absolute(Matrix A);
Matrix diagonal_matrix(ConstVector entries);
// [A B] and [A; B]
Matrix beside(ConstMatrixView A, ConstMatrixView B);
Matrix above(ConstMatrixView A, ConstMatrixView B);
// Adds factor times `source`, which may be empty, to the block of `target` at (i, j).
void add_block(double factor, ConstMatrixView source, MatrixView target, Index i, Index j);
void add_to_diagonal(double value, MatrixView target);

// A fixed pattern of numbers between -1 and 1, another for each seed, that is unrelated to any model.
Matrix arbitrary(Index rows, Index cols, std::uint64_t seed);

// A B, with an exact zero for each entry that is at most `rounding` times the terms that cancelled to make
// it.
Matrix clean_product(ConstMatrixView A, ConstMatrixView B, double rounding);

// Scale factors as powers of two, which cause no rounding and may lie beyond the range of a double.
using Exponents = std::vector<int>;
Exponents operator-(Exponents exponents);
// The whole part of log2 |value|. That of zero is below all others, and survives a few additions.
inline constexpr int exponent_of_zero = std::numeric_limits<int>::min() / 8;
inline int exponent_of(double value) {
  const auto biased = static_cast<int>(std::bit_cast<std::uint64_t>(value) << 1U >> 53U);
  if (biased > 0) return biased - 1023;
  return value == 0.0 ? exponent_of_zero : std::ilogb(value);
}
// The entry (i, j) times 2^(rows[i] + cols[j]). An empty list stands for zeros.
Matrix scaled(ConstMatrixView A, const Exponents& rows, const Exponents& cols);

}  // namespace dkf::algebra
