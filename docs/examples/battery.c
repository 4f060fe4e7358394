/* Two battery cells in parallel, of which only the total current and the common voltage are known. A moving
 * horizon finds both states of charge, how the current splits, and the resistance of the aged cell. */
#include "check.h"
#include "noise.h"

enum { CHARGE_1, CHARGE_2, CURRENT_1, CURRENT_2, RESISTANCE_2, STATES };
enum { STEPS = 150 };

struct pack {
  double step;         /* s */
  double capacity[2];  /* A s */
  double resistance_1; /* ohm */
};

static double open_voltage(double charge) { return 3.3 + 0.8 * charge - 0.35 * exp(-6 * charge); }

/* A DAE of index 1, by the backward Euler method. u is the total current. */
static int32_t equations(void* user, int64_t time, const double* x, const double* before, int64_t m,
                         const double* u, double* g, double* dx, double* dbefore) {
  const struct pack* pack = user;
  for (int i = 0; i < 2; ++i) g[i] = x[i] - before[i] + pack->step * x[CURRENT_1 + i] / pack->capacity[i];
  g[2] = x[CURRENT_1] + x[CURRENT_2] - u[0];
  g[3] = (open_voltage(x[CHARGE_1]) - pack->resistance_1 * x[CURRENT_1]) -
         (open_voltage(x[CHARGE_2]) - x[RESISTANCE_2] * x[CURRENT_2]);
  g[4] = x[RESISTANCE_2] - before[RESISTANCE_2];
  (void)time, (void)m, (void)dx, (void)dbefore;
  return 0;
}

static int32_t voltage(void* user, int64_t time, const double* x, int64_t m, const double* u, const double* y,
                       double* h, double* dh) {
  h[0] = open_voltage(x[CHARGE_1]) - ((const struct pack*)user)->resistance_1 * x[CURRENT_1];
  (void)time, (void)m, (void)u, (void)y, (void)dh;
  return 0;
}

/* The true cells. The split of the current is a contraction at this step. */
static void simulate(const struct pack* pack, double total, double* x) {
  const double before[] = {x[CHARGE_1], x[CHARGE_2]};
  for (int pass = 0; pass < 60; ++pass) {
    x[CURRENT_1] = (open_voltage(x[CHARGE_1]) - open_voltage(x[CHARGE_2]) + x[RESISTANCE_2] * total) /
                   (pack->resistance_1 + x[RESISTANCE_2]);
    x[CURRENT_2] = total - x[CURRENT_1];
    for (int i = 0; i < 2; ++i) x[i] = before[i] - pack->step * x[CURRENT_1 + i] / pack->capacity[i];
  }
}

int main(void) {
  struct pack pack = {20, {9000, 7500}, 0.025};
  const double Q[STATES][STATES] = {{1e-9}, {0, 1e-9}}, R = 4e-6; /* the last three equations are exact */
  const double x0[] = {0.7, 0.7, 0, 0, 0.03},
               P0[STATES][STATES] = {{0.04}, {0, 0.04}, {0, 0, 1}, {0, 0, 0, 1}, {0, 0, 0, 0, 4e-4}};
  const double lower[] = {0, 0, -INFINITY, -INFINITY, 0}, upper[] = {1, 1, INFINITY, INFINITY, INFINITY};

  dkf_nonlinear_model* model = NULL;
  dkf_estimator* estimator = NULL;
  check(dkf_nonlinear_model_create(STATES, &model));
  check(dkf_nonlinear_model_set_equations(model, STATES, equations, &pack, DKF_DIFFERENCES));
  check(dkf_nonlinear_model_set_sensor(model, 1, voltage, &pack, DKF_DIFFERENCES));
  check(dkf_nonlinear_model_set_noise(model, DKF_MATRIX_Q, STATES, Q[0], 0));
  check(dkf_nonlinear_model_set_noise(model, DKF_MATRIX_R, 1, &R, 0));
  check(dkf_estimator_create_nonlinear(model, &estimator));
  check(dkf_estimator_reset(estimator, STATES, x0, P0[0], 0));
  check(dkf_estimator_set_window(estimator, 15));
  check(dkf_estimator_set_bounds(estimator, STATES, lower, upper));

  double truth[] = {0.98, 0.9, 0, 0, 0.045}, x[STATES], variances[STATES], miss = 0;
  uint64_t seed = 1;
  for (int k = 0; k < STEPS; ++k) {
    const double total = k % 10 < 6 ? 7 : -1;
    double y = 0;
    simulate(&pack, total, truth);
    voltage(&pack, k + 1, truth, 1, &total, NULL, &y, NULL);
    y += sqrt(R) * normal(&seed);
    expect("the step converges", check(dkf_estimator_step(estimator, 1, &y, 1, &total)) == DKF_OK);
    check(dkf_estimator_state(estimator, STATES, x));
    check(dkf_estimator_miss(estimator, &miss));
    expect("no charge is above 1", x[CHARGE_1] <= 1 && x[CHARGE_2] <= 1);
    expect_near("the miss of Kirchhoff's laws", miss, 0, 1e-12);
  }
  check(dkf_estimator_variances(estimator, STATES, variances));
  for (int i = 0; i < STATES; ++i) {
    printf("%8.4f +- %.4f, and truly %.4f\n", x[i], sqrt(variances[i]), truth[i]);
    expect_near("an estimate", x[i], truth[i], 4 * sqrt(variances[i]));
  }
  dkf_estimator_destroy(estimator);
  dkf_nonlinear_model_destroy(model);
  return 0;
}
