#include "linalg/spectral.h"

#include <array>
#include <cmath>

#include "linalg/dense.h"
#include "linalg/fortran.h"

using dkf::fortran::Int;
using dkf::fortran::Length;
using Logical = Int;

// NOLINTBEGIN(readability-identifier-naming): these are Fortran's names.
extern "C" {
void dgeev_(const char* jobvl, const char* jobvr, const Int* n, double* a, const Int* lda, double* wr,
            double* wi, double* vl, const Int* ldvl, double* vr, const Int* ldvr, double* work,
            const Int* lwork, Int* info, Length, Length);
void dgges_(const char* jobvsl, const char* jobvsr, const char* sort,
            Logical (*selctg)(const double*, const double*, const double*), const Int* n, double* a,
            const Int* lda, double* b, const Int* ldb, Int* sdim, double* alphar, double* alphai,
            double* beta, double* vsl, const Int* ldvsl, double* vsr, const Int* ldvsr, double* work,
            const Int* lwork, Logical* bwork, Int* info, Length, Length, Length);
void dtgsen_(const Int* ijob, const Logical* wantq, const Logical* wantz, const Logical* select, const Int* n,
             double* a, const Int* lda, double* b, const Int* ldb, double* alphar, double* alphai,
             double* beta, double* q, const Int* ldq, double* z, const Int* ldz, Int* m, double* pl,
             double* pr, double* dif, double* work, const Int* lwork, Int* iwork, const Int* liwork,
             Int* info);
}
// NOLINTEND(readability-identifier-naming)

namespace dkf {
namespace {

using fortran::leading;
using fortran::narrow;
using fortran::require_converged;
using fortran::require_finite;
using fortran::Scratch;

constexpr Int one = 1;

// The eigenvalues (real + i imag) / beta, as LAPACK gives them.
struct Quotients {
  Quotients(Index n, Workspace& work) : real(work.vector(n)), imag(work.vector(n)), beta(work.vector(n)) {}
  [[nodiscard]] Eigenvalues values() const {
    Eigenvalues result(real.size());
    for (Index i = 0; i < real.size(); ++i) {
      result[i] = {real[i] / beta[i], imag[i] / beta[i]};
      if (!std::isfinite(result[i].real()) || !std::isfinite(result[i].imag())) result[i] = HUGE_VAL;
    }
    return result;
  }
  Vector real;
  Vector imag;
  Vector beta;
};

// QZ rotates rows as often as columns. If the columns are a power of two apart, a row falls into a few sets
// of the cache, and the whole takes three times as long.
Matrix spaced_out(ConstMatrixView A) {
  Matrix result(A.rows() | 8, A.cols());
  result.crop(0, 0, A.rows(), A.cols());
  copy(A, result);
  return result;
}

}  // namespace

Eigenvalues eigenvalues(ConstMatrixView A, Workspace& work) {
  if (A.empty()) return {};
  require_finite("dgeev", A);
  const Scratch scratch(A.rows(), work);
  const Quotients found(A.rows(), work);
  fill(as_column(found.beta), 1.0);
  const Int n = narrow(A.rows());
  double unused = 0.0;
  Int info = 0;
  dgeev_("N", "N", &n, work.copy_of(A).data(), &n, found.real.data(), found.imag.data(), &unused, &one,
         &unused, &one, scratch.data, &scratch.size, &info, 1, 1);
  require_converged("dgeev", info);
  return found.values();
}

Schur::Schur(const Pencil& pencil, Workspace& work) : form_{spaced_out(pencil.F), spaced_out(pencil.K)} {
  const Index order = form_.F.rows();
  if (order == 0) return;
  require_finite("dgges", form_.F);
  require_finite("dgges", form_.K);
  right_.reset(order, order);
  const Scratch scratch(order, work);
  const Quotients found(order, work);
  const Int n = narrow(order);
  const Int ldk = leading(form_.K);
  const Int ldf = leading(form_.F);
  double unused = 0.0;
  Logical unsorted = 0;
  Int selected = 0;
  Int info = 0;
  dgges_("N", "V", "N", nullptr, &n, form_.K.view().data(), &ldk, form_.F.view().data(), &ldf, &selected,
         found.real.data(), found.imag.data(), found.beta.data(), &unused, &one, right_.view().data(), &n,
         scratch.data, &scratch.size, &unsorted, &info, 1, 1, 1);
  require_converged("dgges", info);
  values_ = found.values();
}

Index Schur::move_to_front(const std::vector<bool>& chosen, Workspace& work) {
  const Index order = right_.rows();
  if (order == 0) return 0;
  const Scratch scratch(order, work);
  const Quotients found(order, work);
  const std::vector<Logical> select(chosen.begin(), chosen.end());
  const Int reorder_only = 0;
  const Logical want_left = 0;
  const Int n = narrow(order);
  const Int ldk = leading(form_.K);
  const Int ldf = leading(form_.F);
  std::array<double, 2> unused{};
  Int unused_integer = 0;
  Int count = 0;
  Int info = 0;
  dtgsen_(&reorder_only, &want_left, &one, select.data(), &n, form_.K.view().data(), &ldk,
          form_.F.view().data(), &ldf, found.real.data(), found.imag.data(), found.beta.data(), unused.data(),
          &one, right_.view().data(), &n, &count, unused.data(), unused.data(), unused.data(), scratch.data,
          &scratch.size, &unused_integer, &one, &info);
  if (info != 0) fail(Failure::numerical, "LAPACK's dtgsen refused to swap two close eigenvalues");
  values_ = found.values();
  return count;
}

}  // namespace dkf
