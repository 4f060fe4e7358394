// What a residual costs, as a function of its size r in deviations.
#pragma once

#include <cstdint>
#include <vector>

#include "linalg/matrix.h"

namespace dkf::estimator {

struct Loss {
  // In the order of the C constants.
  enum Kind : std::uint8_t {
    square,    // r²
    huber,     // r² up to k, and then 2 k r - k²
    student,   // (ν + 1) log(1 + r² / ν)
    absolute,  // 2 k r
  };
  Kind kind = square;
  double parameter = 0.0;  // k or ν

  [[nodiscard]] double value(double r) const;
  // The factor on a row's information with which least squares has the same minimum: the slope of the value
  // in r². The absolute value has Huber's, since its own is infinite at zero.
  [[nodiscard]] double weight(double r) const;
  // Whether it has a corner in its slope or value. Then the interior-point method takes it as it is.
  [[nodiscard]] bool conic() const { return kind == huber || kind == absolute; }
  bool operator==(const Loss&) const = default;
};

// For the equations or the readings: none, one for all rows, or one for each.
struct Losses {
  std::vector<Loss> each;

  [[nodiscard]] Loss operator[](Index i) const {
    return each.empty() ? Loss() : each[each.size() == 1 ? 0 : i];
  }
};

}  // namespace dkf::estimator
