/* The examples of docs/filter.md, and the gate of docs/loop.md. */
#include "check.h"
#include "noise.h"

/* A cart: x = (position, velocity), and one sensor reads the position. */
static dkf_model* cart(void) {
  const double A[2][2] = {{1, 1}, {0, 1}}, Q[2][2] = {{0, 0}, {0, 0.01}}, C[2] = {1, 0}, R = 0.25;
  dkf_model* model;
  check(dkf_model_create(&model));
  set_matrix(model, DKF_MATRIX_A, 2, 2, A);
  set_matrix(model, DKF_MATRIX_Q, 2, 2, Q);
  set_matrix(model, DKF_MATRIX_C, 1, 2, C);
  set_matrix(model, DKF_MATRIX_R, 1, 1, &R);
  return model;
}

static void without_a_prior(const dkf_model* model) {
  const double y[2] = {10, 12};
  double x[2], variances[2];
  dkf_filter* filter;
  check(dkf_filter_create(model, &filter));

  check(dkf_filter_step(filter, 1, &y[0], 0, NULL));
  const dkf_status status = dkf_filter_variances(filter, 2, variances); /* DKF_PARTIAL; 0.25 and infinity */
  check(dkf_filter_step(filter, 1, &y[1], 0, NULL));
  check(dkf_filter_state(filter, 2, x)); /* DKF_OK; position 12 and velocity 2 */

  expect("one reading leaves the velocity unknown", status == DKF_PARTIAL && isinf(variances[1]));
  expect_near("the variance of the position", variances[0], 0.25, 1e-14);
  expect_near("the position", x[0], 12, 1e-12);
  expect_near("the velocity", x[1], 2, 1e-12);
  dkf_filter_destroy(filter);
}

/* A surveyor measures the angles of a triangle, the third less well. Their sum is exactly 180 degrees. */
static void one_shot(void) {
  const double identity[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, zero[3][3] = {{0}};
  const double L[4][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 1, 1}};
  const double R[4][4] = {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 4, 0}, {0, 0, 0, 0}};
  const double z[4] = {61, 50, 72, 180};
  double x[3];
  dkf_model* model;
  dkf_filter* filter;
  check(dkf_model_create(&model));
  set_matrix(model, DKF_MATRIX_A, 3, 3, identity); /* no step is taken: this only gives the size */
  set_matrix(model, DKF_MATRIX_Q, 3, 3, zero);
  check(dkf_filter_create(model, &filter));
  check(dkf_filter_observe_with(filter, DKF_ROW_MAJOR, 4, 3, L[0], 0, R[0], 0, z));
  check(dkf_filter_state(filter, 3, x)); /* 60.5, 49.5, 70 */

  expect_near("the first angle", x[0], 60.5, 1e-12);
  expect_near("the third angle", x[2], 70, 1e-12);
  dkf_filter_destroy(filter);
  dkf_model_destroy(model);
}

/* Takes a step, but without the reading if it is an outlier. Returns whether the reading was used. */
static int gated_step(dkf_filter* filter, double y) {
  const double missing = NAN;
  double before, after;
  check(dkf_filter_residual(filter, &before));
  check(dkf_filter_step(filter, 1, &y, 0, NULL));
  check(dkf_filter_residual(filter, &after));
  const double k = (double)count_of(filter, DKF_COUNT_INNOVATIONS);
  /* Chi-squared with k degrees of freedom exceeds this about once in 1000 times. */
  if (k == 0 || after - before <= k * pow(1 - 2 / (9 * k) + 3.09 * sqrt(2 / (9 * k)), 3)) return 1;
  check(dkf_filter_undo(filter));
  check(dkf_filter_step(filter, 1, &missing, 0, NULL));
  return 0;
}

static void gating(const dkf_model* model) {
  uint64_t seed = 1;
  dkf_filter* filter;
  check(dkf_filter_create(model, &filter));
  for (int k = 1; k <= 40; ++k) {
    const int outlier = k == 25;
    const int used = gated_step(filter, 2 * k + 0.3 * normal(&seed) + 9 * outlier);
    expect("the gate stops the outlier and nothing else", used != outlier);
  }
  dkf_filter_destroy(filter);
}

static void checkpoint(const dkf_model* model) {
  const double y[4] = {10, 12.1, 13.8, 16.2};
  double mean[2], L[2 * 2], N[2 * 2], kept_x[2], resumed_x[2];
  dkf_filter *filter, *resumed;
  check(dkf_filter_create(model, &filter));
  check(dkf_filter_run(filter, 3, 1, y, 0, NULL, 2, NULL, NULL, NULL));

  const int64_t directions = count_of(filter, DKF_COUNT_UNKNOWN_DIRECTIONS);
  const int64_t count = count_of(filter, DKF_COUNT_SUMS);
  double sums[count];
  check(dkf_filter_get_belief(filter, DKF_ROW_MAJOR, 2, mean, L, 0, directions, N, 0));
  check(dkf_filter_get_sums(filter, count, sums));
  /* Store these arrays in any format. Later, or in another process: */
  check(dkf_filter_create(model, &resumed));
  check(dkf_filter_set_belief(resumed, DKF_ROW_MAJOR, 2, mean, L, 0, directions, N, 0));
  check(dkf_filter_set_sums(resumed, count, sums));

  check(dkf_filter_step(filter, 1, &y[3], 0, NULL));
  check(dkf_filter_step(resumed, 1, &y[3], 0, NULL));
  check(dkf_filter_state(filter, 2, kept_x));
  check(dkf_filter_state(resumed, 2, resumed_x));
  expect_near("the resumed velocity", resumed_x[1], kept_x[1], 1e-14);
  expect("the time goes on", count_of(resumed, DKF_COUNT_TIME) == 4);
  dkf_filter_destroy(resumed);
  dkf_filter_destroy(filter);
}

int main(void) {
  dkf_model* model = cart();
  without_a_prior(model);
  one_shot();
  gating(model);
  checkpoint(model);
  dkf_model_destroy(model);
  return 0;
}
