#include "estimator_model.h"

#include <cmath>

int32_t bench_transition(void* user, int64_t /*time*/, const double* before, int64_t /*m*/,
                         const double* /*u*/, double* f, double* df) {
  const double* A = static_cast<const double*>(user) + 1;
  const auto n = static_cast<int64_t>(A[-1]);
  for (int64_t i = 0; i < n; ++i) {
    double sum = 0.1 * std::sin(before[i]);
    for (int64_t j = 0; j < n; ++j) sum += A[i * n + j] * before[j];
    f[i] = sum;
    if (df == nullptr) continue;
    for (int64_t j = 0; j < n; ++j) df[i * n + j] = A[i * n + j];
    df[i * n + i] += 0.1 * std::cos(before[i]);
  }
  return 0;
}

int32_t bench_sensor(void* user, int64_t /*time*/, const double* x, int64_t /*m*/, const double* /*u*/,
                     const double* /*y*/, double* h, double* dh) {
  const auto n = static_cast<int64_t>(*static_cast<const double*>(user));
  for (int64_t i = 0; 2 * i < n; ++i) {
    h[i] = x[2 * i] * (1.0 + 0.1 * x[2 * i]);
    if (dh != nullptr) dh[i * n + 2 * i] = 1.0 + 0.2 * x[2 * i];
  }
  return 0;
}
