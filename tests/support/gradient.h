// The gradient, the standardized residuals and the draws of a filter, as plain matrices.
#pragma once

#include "support/api.h"

namespace support {

class Gradient : public Owner<dkf_gradient, dkf_gradient_destroy> {
 public:
  explicit Gradient(const Filter& filter, int contents = DKF_GRADIENT_DYNAMICS);

  [[nodiscard]] dkf_status notices() const { return notices_; }
  [[nodiscard]] bool has(char letter) const;
  [[nodiscard]] Mat sum(char letter) const;
  [[nodiscard]] Mat step(char letter, int index) const;
  [[nodiscard]] Prior prior() const;

 private:
  dkf_status notices_;
};

// [w; v] at a time of a trajectory that has them.
Mat standardized(const Trajectory& trajectory, int time);

// A row for each draw, with the states of all times side by side.
Mat draws_of(const Filter& filter, int count, int64_t seed);

}  // namespace support
