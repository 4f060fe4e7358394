#include "estimator/loss.h"

#include <cmath>

namespace dkf::estimator {

double Loss::value(double r) const {
  if (kind == student) return (parameter + 1.0) * std::log1p(r * r / parameter);
  if (kind == absolute) return 2.0 * parameter * r;
  return kind == huber && r > parameter ? parameter * (2.0 * r - parameter) : r * r;
}

double Loss::weight(double r) const {
  if (kind == student) return (parameter + 1.0) / (parameter + r * r);
  return conic() && r > parameter ? parameter / r : 1.0;
}

}  // namespace dkf::estimator
