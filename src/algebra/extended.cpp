#include "algebra/extended.h"

#include "algebra/expressions.h"
#include "kernels/compensated.h"
#include "kernels/kernels.h"

namespace dkf::algebra {

Matrix Extended::less(ConstMatrixView B) const { return high - B + low; }

Extended extended_product(ConstMatrixView A, ConstMatrixView B) {
  Matrix padded;
  kernels::reset_padded(padded, kernels::padded(A.rows()), A.cols());
  add_block(1.0, A, padded, 0, 0);
  Extended result{4.0 * (absolute(padded) * absolute(Matrix(B))), Matrix(padded.rows(), B.cols())};
  kernels::compensated_product(padded, B, result.high, result.low);
  for (Matrix* part : {&result.high, &result.low}) part->crop(0, 0, A.rows(), B.cols());
  return result;
}

}  // namespace dkf::algebra
