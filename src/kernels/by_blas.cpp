// The kernels through BLAS and LAPACK.
#include "kernels/blocked.h"
#include "kernels/composed.h"

namespace dkf::kernels {
namespace {

struct BlasCalls {
  static void multiply(ConstMatrixView A, ConstMatrixView B, Op op_b, MatrixView C) {
    blas::multiply(1.0, A, Op::plain, B, op_b, 0.0, C);
  }
  static void multiply_by_lower(ConstMatrixView A, ConstMatrixView L, MatrixView C) {
    copy(A, C);
    blas::multiply_by_lower(L, C);
  }
  static void add_square(ConstMatrixView D, MatrixView G) { blas::add_square(D, G); }
  static bool cholesky(MatrixView G) { return blas::cholesky(G); }
  static void reduce(MatrixView T, MatrixView D, Workspace& work) { reduce_blocked(T, D, best(), work); }
};

}  // namespace

const Set by_blas = Composed<BlasCalls>::named("BLAS");

}  // namespace dkf::kernels
