#include "linalg/svd.h"

#include <algorithm>

#include "linalg/dense.h"
#include "linalg/fortran.h"

using dkf::fortran::Int;
using dkf::fortran::Length;

// NOLINTNEXTLINE(readability-identifier-naming): this is Fortran's name.
extern "C" void dgesvd_(const char* jobu, const char* jobvt, const Int* m, const Int* n, double* a,
                        const Int* lda, double* s, double* u, const Int* ldu, double* vt, const Int* ldvt,
                        double* work, const Int* lwork, Int* info, Length, Length);

namespace dkf {

using fortran::narrow;
using fortran::require_converged;
using fortran::require_finite;
using fortran::Scratch;

// Below this order dgesvd needs no level-3 routine, at whose first call OpenBLAS maps a buffer of 128 MB.
static constexpr Index unblocked_order = 64;

LeftSingular left_singular(ConstMatrixView A, Workspace& work) {
  LeftSingular result{Matrix::identity(A.rows()), std::vector<double>(std::min(A.rows(), A.cols()))};
  if (is_zero(A)) return result;
  require_finite("dgesvd", A);
  // For a tall matrix or a single entry dgesvd calls dgemm. Columns of zeros keep it from that.
  const Index cols = A.rows() < unblocked_order ? std::max({A.rows(), A.cols(), Index{2}}) : A.cols();
  const Scratch scratch(A.rows() + cols, work);
  const MatrixView a = work.matrix(A.rows(), cols);
  copy(A, a.col_range(0, A.cols()));
  const Vector values = work.vector(std::min(A.rows(), cols));
  const Int m = narrow(A.rows());
  const Int n = narrow(cols);
  const Int one = 1;
  double unused = 0.0;
  Int info = 0;
  dgesvd_("A", "N", &m, &n, a.data(), &m, values.data(), result.U.view().data(), &m, &unused, &one,
          scratch.data, &scratch.size, &info, 1, 1);
  require_converged("dgesvd", info);
  std::copy_n(values.begin(), result.values.size(), result.values.begin());
  return result;
}

}  // namespace dkf
