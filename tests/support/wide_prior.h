// The reference for real models: a square-root filter at 32 digits, in which every x(k) has a very wide
// prior. It decides no rank, except to pass over an equation that the others already imply. What it gives at
// two widths alike is the answer with no prior.
#pragma once

#include "support/problem.h"

namespace support {

struct Marginals {
  Mat mean;
  Mat deviation;
};

struct WideAnswer {
  Marginals last;   // of x(N), and then of C x(N)
  Marginals first;  // of x(1), smoothed
  double residual = 0.0;
  double log_integral = 0.0;  // as in Answer
};

// `widths` holds the prior's standard deviation for each state, and y a row for each step. No inputs and no
// S.
// With a `jitter`, each entry of A and C errs by up to that fraction, anew at each step.
WideAnswer filter_from_wide_prior(const System& system, const Mat& widths, const Mat& y, double jitter = 0.0);

// L L' = covariance.
Mat cholesky_factor(const Mat& covariance);

}  // namespace support
