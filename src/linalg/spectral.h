// Eigenvalues of a matrix, and of a pencil with its generalized Schur form. Each routine throws
// Failure::numerical if LAPACK gives up, and Failure::overflow for a matrix that is not finite.
#pragma once

#include <complex>
#include <vector>

#include "linalg/workspace.h"

namespace dkf {

// The pencil z F - K.
struct Pencil {
  Matrix F;
  Matrix K;
};

using Eigenvalues = std::vector<std::complex<double>>;

// By dgeev, which balances.
Eigenvalues eigenvalues(ConstMatrixView A, Workspace& work);

// The real generalized Schur form: for some orthogonal Q, Q' (z F - K) right is upper triangular but for
// 2 x 2 blocks in K, with `values` down its diagonal. An infinite or indeterminate one has an infinite real
// part.
class Schur {
 public:
  // By dgges.
  Schur(const Pencil& pencil, Workspace& work);

  // Moves the chosen eigenvalues, and the conjugate of each, to the front, and returns their number. By
  // dtgsen, which may refuse a swap; the form is then of no further use.
  Index move_to_front(const std::vector<bool>& chosen, Workspace& work);

  [[nodiscard]] const Eigenvalues& values() const { return values_; }
  [[nodiscard]] const Pencil& form() const { return form_; }
  [[nodiscard]] ConstMatrixView right() const { return right_; }

 private:
  Pencil form_;
  Matrix right_;
  Eigenvalues values_;
};

}  // namespace dkf
