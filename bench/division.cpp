// The library's own Gaussian elimination beside LAPACK's, for B M⁻¹ with twice as many rows in B as in M, as
// doubling needs it. LAPACK divides from the left, so its time includes the transposes.
#include "algebra/division.h"

#include <memory>
#include <stdexcept>

#include "algebra/expressions.h"
#include "harness.h"

// NOLINTNEXTLINE(readability-identifier-naming): this is Fortran's name.
extern "C" void dgesv_(const int* n, const int* count, double* a, const int* lda, int* pivots, double* b,
                       const int* ldb, int* info);

namespace bench {
namespace {

using dkf::Matrix;
using namespace dkf::algebra;

std::vector<double> entries(const Matrix& A) {
  std::vector<double> result;
  for (dkf::Index j = 0; j < A.cols(); ++j) result.insert(result.end(), A.col(j).begin(), A.col(j).end());
  return result;
}

Matrix ours(Matrix B, Matrix M) {
  if (!divide(B, M)) throw std::runtime_error("the matrix is singular");
  return B;
}

Matrix lapacks(const Matrix& dividend, const Matrix& divisor) {
  Matrix B = transpose(dividend);
  Matrix M = transpose(divisor);
  const auto n = static_cast<int>(M.rows());
  const auto count = static_cast<int>(B.cols());
  std::vector<int> pivots(n);
  int info = 0;
  const auto lda = static_cast<int>(M.view().ld());
  const auto ldb = static_cast<int>(B.view().ld());
  dgesv_(&n, &count, M.view().data(), &lda, pivots.data(), B.view().data(), &ldb, &info);
  if (info != 0) throw std::runtime_error("the matrix is singular");
  return transpose(B);
}

void add_division() {
  for (const int n : {4, 8, 16, 32, 64, 128, 256}) {
    const Matrix M = arbitrary(n, n, 1);
    const Matrix B = arbitrary(dkf::Index{2} * n, n, 2);
    const auto by_lapack = [=] {
      require_agreement("dgesv", entries(lapacks(B, M)), entries(ours(B, M)));
      return Work([=] { lapacks(B, M); });
    };
    compare("Division: dgesv", n,
            {"division/ours/" + std::to_string(n), [=] { return Work([=] { ours(B, M); }); }},
            {{"division/dgesv/" + std::to_string(n), by_lapack}});
  }
}

const Suite suite(add_division);

}  // namespace
}  // namespace bench
