// The BLAS and LAPACK routines behind the filter. They may lock, allocate and use threads, so a step calls
// them only at large sizes.
#pragma once

#include "linalg/workspace.h"

namespace dkf {

enum class Op { plain, transposed };

// From this order on, the threads and cache blocking of the system's BLAS outweigh its overheads.
inline constexpr Index blas_order = 512;

namespace blas {

// C = alpha op(A) op(B) + beta C, by dgemm.
void multiply(double alpha, ConstMatrixView A, Op op_a, ConstMatrixView B, Op op_b, double beta,
              MatrixView C);

// G += D D' in the lower triangle, by dsyrk.
void add_square(ConstMatrixView D, MatrixView G);

// B = B L for a lower triangular L, by dtrmm.
void multiply_by_lower(ConstMatrixView L, MatrixView B);

// B = B U⁻¹ for the upper triangle of U, by dtrsm.
void divide_by_upper(ConstMatrixView U, MatrixView B);

// Overwrites the lower triangle of A with its Cholesky factor, by dpotrf. False if A is not definite.
bool cholesky(MatrixView A);

// By dgesvd. A must be finite.
double largest_singular_value(ConstMatrixView A, Workspace& work);

}  // namespace blas
}  // namespace dkf
