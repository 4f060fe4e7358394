// The derivative of the constant that makes the log-likelihood a density of the readings.
//
// A step with an invertible E adds log |det E|. Without unknown inputs it also adds the logarithm of the
// volume of E⁻¹A Z, for the orthonormal directions Z that no reading sees, or in a first step with no prior
// for all.
#pragma once

#include "likelihood/share.h"
#include "step/system.h"

namespace dkf {

class Constant {
 public:
  // For the steps that follow, which have this system. `model` tells whether it is the same as before.
  void set_system(System& system, const Model* model, Workspace& work);

  [[nodiscard]] bool E_is_singular() const { return square_ && !invertible_; }

  void add_determinant(double steps, Share& share) const;
  // Of those among the unknown directions N that no reading sees. Returns whether there are any.
  bool add_unobservable_volume(ConstMatrixView N, double steps, Share& share, Workspace& work) const;
  // Along changes that keep the rank of E⁻¹A Z and leave Z as it is.
  void add_volume(ConstMatrixView Z, double steps, Share& share, Workspace& work) const;

 private:
  System* system_ = nullptr;
  const Model* model_ = nullptr;
  bool square_ = false;
  bool invertible_ = false;
  Matrix inverse_;  // of E
};

}  // namespace dkf
