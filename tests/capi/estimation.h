// Small models of each kind for the estimator, with three states and two readings.
#pragma once

#include <array>

#include "support/api.h"

namespace support {

using Estimator = Owner<dkf_estimator, dkf_estimator_destroy>;
using SparseModel = Owner<dkf_sparse_model, dkf_sparse_model_destroy>;
using NonlinearModel = Owner<dkf_nonlinear_model, dkf_nonlinear_model_destroy>;

// The pattern of an identity of up to three rows: its starts, and its indices too.
inline constexpr std::array<int64_t, 5> counting{0, 1, 2, 3, 4};

// x(k) = sin x(k-1), entry by entry, in both forms. The sensor reads the first two entries plus their cubes.
int32_t sine_transition(void* user, int64_t time, const double* before, int64_t m, const double* u, double* f,
                        double* df);
int32_t sine_equations(void* user, int64_t time, const double* x, const double* before, int64_t m,
                       const double* u, double* g, double* dx, double* dbefore);
int32_t cubic_sensor(void* user, int64_t time, const double* x, int64_t m, const double* u, const double* y,
                     double* h, double* dh);

SparseModel diagonal_model();
// With an exact equation if it is `implicit`.
NonlinearModel sine_model(bool implicit, int32_t layout);

// All that the estimator shows of itself, and what it would make of a further step.
Mat fingerprint(const dkf_estimator* estimator);
Mat stored(const dkf_estimator* estimator);

}  // namespace support
