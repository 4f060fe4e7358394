#pragma once

#include <algorithm>
#include <cmath>
#include <random>

#include "linalg/dense.h"

namespace dkf::test {

inline void randomize(MatrixView A, std::mt19937_64& random, double deviation = 1.0) {
  std::normal_distribution<double> normal(0.0, deviation);
  for (Index j = 0; j < A.cols(); ++j) {
    for (double& entry : A.col(j)) entry = normal(random);
  }
}

inline Matrix random_matrix(Index rows, Index cols, std::mt19937_64& random, double deviation = 1.0) {
  Matrix result(rows, cols);
  randomize(result, random, deviation);
  return result;
}

// The largest difference, relative to the largest entry of `want` or to one. NaN counts as infinite.
inline double distance(ConstMatrixView got, ConstMatrixView want) {
  if (got.rows() != want.rows() || got.cols() != want.cols() || !all_finite(got)) return INFINITY;
  Matrix difference(got);
  add(-1.0, want, difference);
  return max_abs(difference) / std::max(max_abs(want), 1.0);
}

// A A', summed in higher precision.
inline Matrix square_of(ConstMatrixView A) {
  Matrix result(A.rows(), A.rows());
  for (Index i = 0; i < A.rows(); ++i) {
    for (Index j = 0; j < A.rows(); ++j) {
      long double sum = 0.0;
      for (Index k = 0; k < A.cols(); ++k) sum += static_cast<long double>(A(i, k)) * A(j, k);
      result(i, j) = static_cast<double>(sum);
    }
  }
  return result;
}

}  // namespace dkf::test
