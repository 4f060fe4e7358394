// A matrix product in twice the precision of a double, for residuals.
#pragma once

#include "linalg/matrix.h"

namespace dkf::kernels {

// On entry `high` holds a bias of at least 4 |A| |B|. On return A B = high + low, with an error of about
// 2^-106 times the bias and the inner dimension. A, high and low have a multiple of `lanes` rows.
void compensated_product(ConstMatrixView A, ConstMatrixView B, MatrixView high, MatrixView low);

}  // namespace dkf::kernels
