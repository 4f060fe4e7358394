#include "capi/estimation.h"

#include <cmath>

#include "capi/calls.h"

namespace support {

int32_t sine_transition(void* /*user*/, int64_t /*time*/, const double* before, int64_t /*m*/,
                        const double* /*u*/, double* f, double* df) {
  for (int i = 0; i < n; ++i) {
    f[i] = std::sin(before[i]);
    if (df != nullptr) df[i * n + i] = std::cos(before[i]);
  }
  return 0;
}

int32_t sine_equations(void* user, int64_t time, const double* x, const double* before, int64_t m,
                       const double* u, double* g, double* dx, double* dbefore) {
  sine_transition(user, time, before, m, u, g, dbefore);
  for (int i = 0; i < n; ++i) {
    g[i] -= x[i];
    if (dx != nullptr) dx[i * n + i] = -1.0;
  }
  return 0;
}

int32_t cubic_sensor(void* /*user*/, int64_t /*time*/, const double* x, int64_t /*m*/, const double* /*u*/,
                     const double* /*y*/, double* h, double* dh) {
  for (int i = 0; i < p; ++i) {
    h[i] = x[i] + 0.1 * x[i] * x[i] * x[i];
    if (dh != nullptr) dh[i * n + i] = 1.0 + 0.3 * x[i] * x[i];
  }
  return 0;
}

SparseModel diagonal_model() {
  SparseModel model;
  model.adopt(dkf_sparse_model_create);
  const auto set = [&](int32_t which, int rows, int cols) {
    check(dkf_sparse_model_set(model, which, DKF_ROW_MAJOR, rows, cols, counting.data(), rows,
                               counting.data(), inputs().x.data()));
  };
  set(DKF_MATRIX_A, n, n);
  set(DKF_MATRIX_Q, n, n);
  set(DKF_MATRIX_C, p, n);
  set(DKF_MATRIX_D, p, m);
  set(DKF_MATRIX_R, p, p);
  return model;
}

NonlinearModel sine_model(bool implicit, int32_t layout) {
  NonlinearModel model;
  model.adopt([](dkf_nonlinear_model** out) { return dkf_nonlinear_model_create(n, out); });
  check(implicit ? dkf_nonlinear_model_set_equations(model, n, sine_equations, nullptr, layout)
                 : dkf_nonlinear_model_set_transition(model, sine_transition, nullptr, layout));
  check(dkf_nonlinear_model_set_sensor(model, p, cubic_sensor, nullptr, layout));
  const Mat Q = implicit ? diagonal({1, 1, 0}) : inputs().P;
  check(dkf_nonlinear_model_set_noise(model, DKF_MATRIX_Q, n, Q.data(), 0));
  check(dkf_nonlinear_model_set_noise(model, DKF_MATRIX_R, p, inputs().R.data(), 0));
  return model;
}

Mat stored(const dkf_estimator* estimator) {
  int64_t count = 0;
  check(dkf_estimator_count(estimator, DKF_ESTIMATOR_STORED, &count));
  Mat numbers = Mat::zeros(static_cast<int>(count), 1);
  check(dkf_estimator_store(estimator, count, numbers.data()));
  return numbers;
}

Mat fingerprint(const dkf_estimator* estimator) {
  Estimator next;
  next.adopt([&](dkf_estimator** out) { return dkf_estimator_clone(estimator, out); });
  Mat all = Mat::zeros(2 * n + 1, 1);
  check(dkf_estimator_state(next, n, all.data()));
  check(dkf_estimator_step(next, p, inputs().value.data(), m, inputs().half.data()));
  check(dkf_estimator_state(next, n, &all[n]));
  check(dkf_estimator_cost(next, &all[2 * n]));
  return all;
}

}  // namespace support
