/* The nonlinear model of the estimator's benchmarks, as callbacks that every contender uses:
 *
 *   x(k) = A x(k-1) + sin x(k-1) / 10 + w,      y(i) = x(2i) + x(2i)^2 / 10 + v
 *
 * The user pointer is to n, and then A by rows. */
#ifndef DKF_BENCH_ESTIMATOR_MODEL_H
#define DKF_BENCH_ESTIMATOR_MODEL_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

int32_t bench_transition(void* user, int64_t time, const double* before, int64_t m, const double* u,
                         double* f, double* df);
int32_t bench_sensor(void* user, int64_t time, const double* x, int64_t m, const double* u, const double* y,
                     double* h, double* dh);

#ifdef __cplusplus
}
#endif
#endif
