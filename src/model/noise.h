// The checked factors of a model's noise.
#pragma once

#include "linalg/workspace.h"
#include "model/model.h"

namespace dkf {

// A factor of a covariance: square, with zero columns beyond its rank.
struct Factor {
  Matrix matrix;
  Matrix square;  // its product with its transpose: the lower triangle, padded for the kernels
  Index rank = 0;
  bool triangular = false;

  [[nodiscard]] ConstMatrixView columns() const { return matrix.view().col_range(0, rank); }
  void reserve(Index size);
};

struct Noise {
  Factor process;  // of Q
  Factor sensor;   // of R
  Factor joint;    // Γ if S is set, and empty otherwise

  // Each refuses a matrix that is not a covariance.
  void factor_process(const Model& model, Workspace& work);
  void factor_sensor(const Model& model, Workspace& work);
  void factor_joint(const Model& model, Workspace& work);
};
Noise factor_noise(const Model& model, Workspace& work);

}  // namespace dkf
