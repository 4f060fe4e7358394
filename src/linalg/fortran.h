// What every call to LAPACK or BLAS shares. Only the wrappers in this folder include it.
//
// A wrapper passes the hidden length of each character argument, never an argument that xerbla would refuse
// (an empty matrix still needs ld >= 1), and never NaN or infinity to a routine that iterates.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>

#include "linalg/dense.h"
#include "linalg/error.h"
#include "linalg/workspace.h"

namespace dkf::fortran {

#ifdef DKF_LAPACK_ILP64
using Int = std::int64_t;
#else
using Int = std::int32_t;
#endif
using Length = std::size_t;  // of a character argument

inline Int narrow(Index size) {
  if (size < 0 || size > std::numeric_limits<Int>::max()) {
    fail(Failure::size, "a size of ", size, " is beyond the integers of this LAPACK");
  }
  return static_cast<Int>(size);
}

inline Int leading(ConstMatrixView a) { return narrow(std::max({a.ld(), a.rows(), Index{1}})); }

inline void require_finite(const char* routine, ConstMatrixView A) {
  if (!all_finite(A)) fail(Failure::overflow, "a matrix overflowed on its way to LAPACK's ", routine);
}

inline void require_converged(const char* routine, Int info) {
  if (info != 0) fail(Failure::numerical, "LAPACK's ", routine, " did not converge (INFO = ", info, ")");
}

// Workspace for a matrix with this many rows and columns together. It exceeds the documented minimum of each
// routine that takes it (at most 8 n + 16), and leaves room for blocks of 64 reflectors and their triangular
// factor.
struct Scratch {
  Scratch(Index extent, Workspace& work)
      : frame(work), size(narrow(72 * extent + 65 * Index{64} + 16)), data(work.take(size)) {}
  Workspace::Frame frame;
  Int size;
  double* data;
};

}  // namespace dkf::fortran
