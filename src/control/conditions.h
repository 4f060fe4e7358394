// When equations J z = A x can be met, and what they leave free.
#pragma once

#include "linalg/workspace.h"

namespace dkf::control {

// Orthonormal columns that span the same space as those of `directions`, which may be dependent.
Matrix orthonormal_range(ConstMatrixView directions, Workspace& work);

// The solutions are z = particular x + free v, for any v, provided that conditions' x = 0.
struct Solutions {
  Matrix particular;
  Matrix free;
  Matrix conditions;  // orthonormal columns
};

// `weights` are the square roots of what the entries of z cost; they help to choose units.
Solutions solutions_of(ConstMatrixView J, ConstMatrixView A, ConstVector weights, Workspace& work);

}  // namespace dkf::control
