// SPQR and Ceres, for estimator.py to call. SPQR is under the GPL, and only this module links it.
#include <ceres/ceres.h>

#include <SuiteSparseQR.hpp>
#include <algorithm>
#include <cstddef>
#include <vector>

#include "estimator_model.h"

namespace {

// The deviations of w and v. That of the prior is 1.
constexpr double deviation = 0.1;

class Step final : public ceres::CostFunction {
 public:
  Step(void* user, int n) : user_(user), n_(n) {
    set_num_residuals(n);
    *mutable_parameter_block_sizes() = {n, n};
  }

  bool Evaluate(double const* const* x, double* r, double** J) const override {
    bench_transition(user_, 0, x[0], 0, nullptr, r, J == nullptr ? nullptr : J[0]);
    for (int i = 0; i < n_; ++i) r[i] = (r[i] - x[1][i]) / deviation;
    for (int e = 0; J != nullptr && e < n_ * n_; ++e) J[0][e] *= 1.0 / deviation;
    if (J != nullptr) std::fill_n(J[1], n_ * n_, 0.0);
    for (int i = 0; J != nullptr && i < n_; ++i) J[1][i * n_ + i] = -1.0 / deviation;
    return true;
  }

 private:
  void* user_;
  int n_;
};

class Reading final : public ceres::CostFunction {
 public:
  Reading(void* user, int n, const double* y) : user_(user), n_(n), y_(y) {
    set_num_residuals((n + 1) / 2);
    *mutable_parameter_block_sizes() = {n};
  }

  bool Evaluate(double const* const* x, double* r, double** J) const override {
    const int entries = J == nullptr ? 0 : n_ * num_residuals();
    if (J != nullptr) std::fill_n(J[0], entries, 0.0);
    bench_sensor(user_, 0, x[0], 0, nullptr, y_, r, J == nullptr ? nullptr : J[0]);
    for (int i = 0; i < num_residuals(); ++i) r[i] = (r[i] - y_[i]) / deviation;
    for (int e = 0; e < entries; ++e) J[0][e] *= 1.0 / deviation;
    return true;
  }

 private:
  void* user_;
  int n_;
  const double* y_;
};

class Start final : public ceres::CostFunction {
 public:
  explicit Start(int n) {
    set_num_residuals(n);
    *mutable_parameter_block_sizes() = {n};
  }

  bool Evaluate(double const* const* x, double* r, double** J) const override {
    const int n = num_residuals();
    std::copy_n(x[0], n, r);
    for (int e = 0; J != nullptr && e < n * n; ++e) J[0][e] = e % (n + 1) == 0 ? 1.0 : 0.0;
    return true;
  }
};

}  // namespace

// Overwrites the guess x, and returns the iterations. It stops at a step that is short beside x.
extern "C" int bench_ceres(void* user, int n, int steps, const double* y, double* x, double tolerance) {
  ceres::Problem problem;
  problem.AddResidualBlock(new Start(n), nullptr, x);
  for (std::ptrdiff_t k = 0; k < steps; ++k) {
    problem.AddResidualBlock(new Step(user, n), nullptr, x + k * n, x + (k + 1) * n);
    problem.AddResidualBlock(new Reading(user, n, y + k * ((n + 1) / 2)), nullptr, x + (k + 1) * n);
  }
  ceres::Solver::Options options;
  options.linear_solver_type = ceres::SPARSE_NORMAL_CHOLESKY;
  options.initial_trust_region_radius = 1e12;  // so that it takes whole Gauss-Newton steps from the start
  options.function_tolerance = options.gradient_tolerance = 0.0;
  options.parameter_tolerance = tolerance;
  options.logging_type = ceres::SILENT;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
  return static_cast<int>(summary.iterations.size());
}

// Least squares, for a matrix in compressed columns.
extern "C" void bench_spqr(int64_t rows, int64_t cols, int64_t* starts, int64_t* indices, double* values,
                           double* b, double* x) {
  cholmod_common common;
  cholmod_l_start(&common);
  cholmod_sparse A{};
  A.nrow = rows;
  A.ncol = cols;
  A.nzmax = starts[cols];
  A.p = starts;
  A.i = indices;
  A.x = values;
  A.itype = CHOLMOD_LONG;
  A.xtype = CHOLMOD_REAL;
  A.sorted = A.packed = 1;
  cholmod_dense B{};
  B.nrow = B.nzmax = B.d = rows;
  B.ncol = 1;
  B.x = b;
  B.xtype = CHOLMOD_REAL;
  cholmod_dense* X = SuiteSparseQR<double>(SPQR_ORDERING_DEFAULT, SPQR_NO_TOL, &A, &B, &common);
  std::copy_n(static_cast<double*>(X->x), cols, x);
  cholmod_l_free_dense(&X, &common);
  cholmod_l_finish(&common);
}
