// Orthogonal transformations from the right, with the pivoting that keeps small columns beside large ones.
//
// Each row of W is a combination of independent standard normal variables, one for each column, so the
// transformation changes no joint distribution.
#pragma once

#include "linalg/workspace.h"

namespace dkf {

// Makes the first `count` rows of W lower triangular with a diagonal that is not negative, and carries the
// other rows along. W has at least `count` columns.
void triangularize(MatrixView W, Index count, Workspace& work);

// The same, but free to take those rows in the order that is most accurate. They stay in that order, and
// the result says where each stood.
Indices triangularize_in_any_order(MatrixView W, Index count, Workspace& work);

// The same, and puts the rows back: they are then zero from column `count` on.
void compress(MatrixView W, Index count, Workspace& work);

// Rotates further columns into a lower triangular factor, and carries the rows below it along.
void rotate_into_triangle(MatrixView factor, MatrixView further);

// Conditions on innovations. `gains` is [Σ; X] with Σ lower triangular, and
//
//   [ B1 ]  becomes  [ Σ⁻¹ B1        ]
//   [ B2 ]           [ B2 - X Σ⁻¹ B1 ]
void substitute(ConstMatrixView gains, MatrixView B);

}  // namespace dkf
