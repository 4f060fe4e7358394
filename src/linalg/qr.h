// The QR factorization, for solvers that run once.
#pragma once

#include "linalg/workspace.h"

namespace dkf {

// Overwrites A with the upper triangular Q' A, and B with Q' B. By dgeqrf and dormqr.
void rotate_to_triangle(MatrixView A, MatrixView B, Workspace& work);

}  // namespace dkf
