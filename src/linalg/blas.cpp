#include "linalg/blas.h"

#include <algorithm>

#include "linalg/dense.h"
#include "linalg/fortran.h"

using dkf::fortran::Int;
using dkf::fortran::Length;

// NOLINTBEGIN(readability-identifier-naming): these are Fortran's names.
extern "C" {
void dgemm_(const char* transa, const char* transb, const Int* m, const Int* n, const Int* k,
            const double* alpha, const double* a, const Int* lda, const double* b, const Int* ldb,
            const double* beta, double* c, const Int* ldc, Length, Length);
void dsyrk_(const char* uplo, const char* trans, const Int* n, const Int* k, const double* alpha,
            const double* a, const Int* lda, const double* beta, double* c, const Int* ldc, Length, Length);
void dtrmm_(const char* side, const char* uplo, const char* transa, const char* diag, const Int* m,
            const Int* n, const double* alpha, const double* a, const Int* lda, double* b, const Int* ldb,
            Length, Length, Length, Length);
void dtrsm_(const char* side, const char* uplo, const char* transa, const char* diag, const Int* m,
            const Int* n, const double* alpha, const double* a, const Int* lda, double* b, const Int* ldb,
            Length, Length, Length, Length);
void dpotrf_(const char* uplo, const Int* n, double* a, const Int* lda, Int* info, Length);
void dgesvd_(const char* jobu, const char* jobvt, const Int* m, const Int* n, double* a, const Int* lda,
             double* s, double* u, const Int* ldu, double* vt, const Int* ldvt, double* work,
             const Int* lwork, Int* info, Length, Length);
}
// NOLINTEND(readability-identifier-naming)

namespace dkf::blas {

using fortran::leading;
using fortran::narrow;

namespace {

void from_the_right(decltype(dtrmm_)& routine, const char* uplo, ConstMatrixView triangle, MatrixView B) {
  if (B.empty()) return;
  const Int m = narrow(B.rows());
  const Int n = narrow(B.cols());
  const Int lda = leading(triangle);
  const Int ldb = leading(B);
  const double one = 1.0;
  routine("R", uplo, "N", "N", &m, &n, &one, triangle.data(), &lda, B.data(), &ldb, 1, 1, 1, 1);
}

}  // namespace

void multiply(double alpha, ConstMatrixView A, Op op_a, ConstMatrixView B, Op op_b, double beta,
              MatrixView C) {
  if (C.empty()) return;
  const Int m = narrow(C.rows());
  const Int n = narrow(C.cols());
  const Int k = narrow(op_a == Op::plain ? A.cols() : A.rows());
  const Int lda = leading(A);
  const Int ldb = leading(B);
  const Int ldc = leading(C);
  dgemm_(op_a == Op::plain ? "N" : "T", op_b == Op::plain ? "N" : "T", &m, &n, &k, &alpha, A.data(), &lda,
         B.data(), &ldb, &beta, C.data(), &ldc, 1, 1);
}

void add_square(ConstMatrixView D, MatrixView G) {
  if (D.empty()) return;
  const Int n = narrow(D.rows());
  const Int k = narrow(D.cols());
  const Int ldd = leading(D);
  const Int ldg = leading(G);
  const double one = 1.0;
  dsyrk_("L", "N", &n, &k, &one, D.data(), &ldd, &one, G.data(), &ldg, 1, 1);
}

void multiply_by_lower(ConstMatrixView L, MatrixView B) { from_the_right(dtrmm_, "L", L, B); }

void divide_by_upper(ConstMatrixView U, MatrixView B) { from_the_right(dtrsm_, "U", U, B); }

bool cholesky(MatrixView A) {
  const Int n = narrow(A.rows());
  const Int lda = leading(A);
  Int info = 0;
  dpotrf_("L", &n, A.data(), &lda, &info, 1);
  return info == 0;
}

double largest_singular_value(ConstMatrixView A, Workspace& work) {
  if (A.empty()) return 0.0;
  if (!all_finite(A)) fail(Failure::overflow, "a matrix overflowed before its norm could be taken");
  const Workspace::Frame frame(work);
  const MatrixView a = work.copy_of(A);
  const Vector values = work.vector(std::min(A.rows(), A.cols()));
  const Vector scratch = work.vector(5 * values.size() + std::max(A.rows(), A.cols()));
  const Int m = narrow(A.rows());
  const Int n = narrow(A.cols());
  const Int size = narrow(scratch.size());
  const Int one = 1;
  double unused = 0.0;
  Int info = 0;
  dgesvd_("N", "N", &m, &n, a.data(), &m, values.data(), &unused, &one, &unused, &one, scratch.data(), &size,
          &info, 1, 1);
  if (info != 0) fail(Failure::numerical, "LAPACK's dgesvd did not converge (INFO = ", info, ")");
  return values[0];
}

}  // namespace dkf::blas
