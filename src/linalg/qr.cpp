#include "linalg/qr.h"

#include <algorithm>

#include "linalg/dense.h"
#include "linalg/fortran.h"

using dkf::fortran::Int;
using dkf::fortran::Length;

// NOLINTBEGIN(readability-identifier-naming): these are Fortran's names.
extern "C" {
void dgeqrf_(const Int* m, const Int* n, double* a, const Int* lda, double* tau, double* work,
             const Int* lwork, Int* info);
void dormqr_(const char* side, const char* trans, const Int* m, const Int* n, const Int* k, double* a,
             const Int* lda, const double* tau, double* c, const Int* ldc, double* work, const Int* lwork,
             Int* info, Length, Length);
}
// NOLINTEND(readability-identifier-naming)

namespace dkf {

using fortran::leading;
using fortran::narrow;
using fortran::Scratch;

void rotate_to_triangle(MatrixView A, MatrixView B, Workspace& work) {
  if (A.empty()) return;
  const Scratch scratch(A.cols() + B.cols(), work);
  const Vector tau = work.vector(std::min(A.rows(), A.cols()));
  const Int m = narrow(A.rows());
  const Int n = narrow(A.cols());
  const Int lda = leading(A);
  Int info = 0;  // reports bad arguments alone
  dgeqrf_(&m, &n, A.data(), &lda, tau.data(), scratch.data, &scratch.size, &info);
  if (!B.empty()) {
    const Int k = narrow(tau.size());
    const Int cols = narrow(B.cols());
    const Int ldb = leading(B);
    dormqr_("L", "T", &m, &cols, &k, A.data(), &lda, tau.data(), B.data(), &ldb, scratch.data, &scratch.size,
            &info, 1, 1);
  }
  for (Index j = 0; j < tau.size(); ++j) fill(A.block(j + 1, j, A.rows() - j - 1, 1), 0.0);
}

}  // namespace dkf
