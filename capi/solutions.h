// The notices and outputs of the solvers that run once.
#pragma once

#include <dkf/base.h>

#include "arguments.h"
#include "riccati/problems.h"

namespace dkf::capi {

inline dkf_status notices(bool partial, bool marginal, bool inaccurate) {
  return (partial ? DKF_PARTIAL : DKF_OK) | (marginal ? DKF_MARGINAL : DKF_OK) |
         (inaccurate ? DKF_INACCURATE : DKF_OK);
}

inline dkf_status notices(const riccati::Solution& solution) {
  return notices(solution.N.cols() > 0, solution.marginal, solution.inaccurate());
}

inline void store_parts(const Eigenvalues& values, Vector real, Vector imag) {
  for (Index i = 0; i < real.size(); ++i) {
    real[i] = values[i].real();
    imag[i] = values[i].imag();
  }
}

inline void store_matrix(const char* name, int32_t layout, int64_t rows, int64_t cols, double* data,
                         int64_t ld, ConstMatrixView source) {
  MatrixOut(name, layout, rows, cols, data, ld, source.rows(), source.cols()).store(source);
}

}  // namespace dkf::capi
