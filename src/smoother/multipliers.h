// The Lagrange multipliers of the equations, from the last step to the first.
//
// The data enter the log-likelihood l only as -½ Σ ν'ν. So with r = -dl/ds and λ = -dl/dg, the response of a
// step gives
//
//   [ r ]  =  V'ν + H'r⁺
//   [ λ ]
//
// This is the disturbance smoother of de Jong (1989) and Koopman (1993): the noise is W λ. Each ν is standard
// normal, so [V', H'Ω⁺] is a factor of the covariance of [r; λ]. Its upper rows, compressed, are Ω, and its
// lower rows are Λ.
#pragma once

#include "smoother/responses.h"

namespace dkf {

class Multipliers {
 public:
  // At the end of a history, where nothing depends on s.
  explicit Multipliers(const Belief& last);

  // For the steps that follow, in this frame of the workspace.
  void set_response(const Response& response, Workspace& work);

  // Each goes back one step. They return λ and Λ.
  ConstVector go_back(ConstVector innovation);
  MatrixView go_back_factor(Workspace& work);

  [[nodiscard]] ConstMatrixView r() const { return r_; }
  [[nodiscard]] ConstMatrixView Omega() const { return Omega_; }
  [[nodiscard]] MatrixView Omega() { return Omega_; }
  [[nodiscard]] ConstMatrixView H_transposed() const {
    return adjoint_.col_range(innovations_, adjoint_.cols() - innovations_);
  }

 private:
  Matrix r_;
  Matrix Omega_;
  bool triangular_ = true;
  Matrix spare_;
  Index given_ = 0;
  Index innovations_ = 0;
  MatrixView adjoint_;  // [V' H']
  Vector in_;
  Vector out_;
};

}  // namespace dkf
