#include "kernels/kernels.h"

#include <algorithm>

#include "linalg/dense.h"

namespace dkf::kernels {

void reset_padded(Matrix& matrix, Index height, Index cols) {
  reshape_padded(matrix, height, cols);
  fill(MatrixView(matrix.view().data(), stride(height), cols, stride(height)), 0.0);
}

void reshape_padded(Matrix& matrix, Index height, Index cols) {
  // The kernels offset its address, so it needs one.
  matrix.reshape_within(stride(height), std::max(cols, Index{1}), 0, 0, height, cols);
}

MatrixView padded_matrix(Index height, Index cols, Workspace& work) {
  return work.matrix(stride(height), cols).row_range(0, height);
}

const Set& narrower(Index width) {
  Index index = 0;
  while (available(index)->width >= width) ++index;
  return *available(index);
}

void gram(ConstMatrixView L, MatrixView P, const Set& set) {
  multiply(L, L, Op::transposed, P, set);
  if (for_order(L.rows(), set).multiply != by_blas.multiply)
    return;  // the kernels sum both triangles alike; BLAS need not
  for (Index j = 0; j < P.cols(); ++j) {
    for (Index i = j + 1; i < P.rows(); ++i) P(j, i) = P(i, j);
  }
}

}  // namespace dkf::kernels
