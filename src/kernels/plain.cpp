// The kernels as plain loops.
#include <cmath>

#include "kernels/composed.h"

namespace dkf::kernels {
namespace {

struct PlainLoops {
  static void multiply(ConstMatrixView A, ConstMatrixView B, Op op_b, MatrixView C) {
    for (Index j = 0; j < C.cols(); ++j) {
      for (Index i = 0; i < C.rows(); ++i) {
        double sum = 0.0;
        for (Index k = 0; k < A.cols(); ++k) sum += A(i, k) * (op_b == Op::plain ? B(k, j) : B(j, k));
        C(i, j) = sum;
      }
    }
  }

  static void multiply_by_lower(ConstMatrixView A, ConstMatrixView L, MatrixView C) {
    multiply(A, L, Op::plain, C);
  }

  static void add_square(ConstMatrixView D, MatrixView G) {
    for (Index j = 0; j < G.cols(); ++j) {
      for (Index k = 0; k < D.cols(); ++k) {
        for (Index i = j; i < G.rows(); ++i) G(i, j) += D(i, k) * D(j, k);
      }
    }
  }

  static bool cholesky(MatrixView G) {
    for (Index j = 0; j < G.cols(); ++j) {
      for (Index k = 0; k < j; ++k) {
        for (Index i = j; i < G.rows(); ++i) G(i, j) -= G(i, k) * G(j, k);
      }
      if (!(G(j, j) > 0.0)) return false;
      const double pivot = std::sqrt(G(j, j));
      for (Index i = j; i < G.rows(); ++i) G(i, j) /= pivot;
    }
    return true;
  }

  static void reduce(MatrixView T, MatrixView D, Workspace& work) {
    const Workspace::Frame frame(work);
    const Vector x = work.vector(D.cols());
    for (Index k = 0; k < T.cols(); ++k) {
      copy(D.row_range(k, 1), as_row(x));
      const double alpha = T(k, k);
      const double beta = std::sqrt(alpha * alpha + dot(x, x));
      if (beta == 0.0) continue;
      for (Index i = k; i < T.rows(); ++i) {
        double product = alpha * T(i, k);
        for (Index j = 0; j < D.cols(); ++j) product += D(i, j) * x[j];
        const double factor = (T(i, k) + product / beta) / (alpha + beta);
        for (Index j = 0; j < D.cols(); ++j) D(i, j) -= factor * x[j];
        T(i, k) = product / beta;
      }
    }
  }
};

}  // namespace

const Set plain = Composed<PlainLoops>::named("plain");

}  // namespace dkf::kernels
