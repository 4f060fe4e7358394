/* An error-state navigation filter for a boat whose heading is known.
 *
 * Two accelerometers with unknown biases drive the nominal state at 20 Hz, and the filter estimates its
 * error. A Doppler log gives the velocity in the boat's axes at 4 Hz. A position fix is taken once a second,
 * and arrives late. Both sensors have outliers. The program runs twice, and checks that the late fixes lead
 * to the same estimate as punctual ones. */
#include "check.h"
#include "noise.h"

enum { POSITION = 0, VELOCITY = 2, BIAS = 4, COPY = 6, PLAIN = 6, MOST = 8 }; /* the state */
enum { LOG = 0, FIX = 2, READINGS = 4 };
static const double dt = 0.05, force_noise = 0.05, reading_noise[READINGS] = {0.1, 0.1, 1, 1};

typedef struct {
  dkf_model* model;
  dkf_filter* filter;
  int n;                /* PLAIN, or MOST while a fix is on its way */
  double nominal[MOST]; /* the truth is this plus the filter's state */
  double C[READINGS][MOST];
  int rejected;
} Navigator;

static void integrate(double* x, double turn[2][2], const double* force) {
  for (int i = 0; i < 2; ++i) {
    x[POSITION + i] += dt * x[VELOCITY + i];
    for (int j = 0; j < 2; ++j) x[VELOCITY + i] += dt * turn[i][j] * (force[j] - x[BIAS + j]);
  }
}

/* Takes a step to a state of n entries. A gains rows to copy the position, and loses them to drop the copy.
 */
static void advance(Navigator* boat, double turn[2][2], const double* force, int n) {
  const int starts_copy = n > boat->n;
  double A[MOST][MOST] = {{0}}, Q[MOST][MOST] = {{0}};
  for (int i = 0; i < MOST; ++i) A[i][i] = 1;
  integrate(boat->nominal, turn, force);
  for (int i = 0; i < 2; ++i) {
    A[POSITION + i][VELOCITY + i] = dt;
    Q[VELOCITY + i][VELOCITY + i] = pow(dt * force_noise, 2);
    for (int j = 0; j < 2; ++j) A[VELOCITY + i][BIAS + j] = -dt * turn[i][j];
    for (int j = 0; j < 2; ++j) boat->C[LOG + i][VELOCITY + j] = turn[j][i];
    boat->C[FIX + i][POSITION + i] = n == PLAIN;
    boat->C[FIX + i][COPY + i] = n == MOST;
    if (starts_copy) {
      for (int j = 0; j < PLAIN; ++j) A[COPY + i][j] = A[POSITION + i][j];
      boat->nominal[COPY + i] = boat->nominal[POSITION + i];
    }
  }
  check(dkf_model_set(boat->model, DKF_MATRIX_A, DKF_ROW_MAJOR, n, boat->n, A[0], MOST));
  check(dkf_model_set(boat->model, DKF_MATRIX_Q, DKF_ROW_MAJOR, n, n, Q[0], MOST));
  check(dkf_model_set(boat->model, DKF_MATRIX_C, DKF_ROW_MAJOR, READINGS, n, boat->C[0], MOST));
  check(dkf_filter_set_model(boat->filter, boat->model));
  check(dkf_filter_step(boat->filter, READINGS, (double[]){NAN, NAN, NAN, NAN}, 0, NULL));
  boat->n = n;
}

/* y is NaN for the sensors that are silent. */
static void correct(Navigator* boat, double* y) {
  double expected[READINGS], variances[READINGS], error[MOST];
  for (int i = 0; i < READINGS; ++i) {
    for (int j = 0; j < boat->n; ++j) y[i] -= boat->C[i][j] * boat->nominal[j];
  }

  check(dkf_filter_predict(boat->filter, 0, 0, NULL, READINGS, expected, variances, NULL, 0));
  for (int i = 0; i < READINGS; ++i) {
    if (fabs(y[i] - expected[i]) > 4.5 * sqrt(variances[i])) {
      y[i] = NAN;
      ++boat->rejected;
    }
  }
  check(dkf_filter_observe(boat->filter, READINGS, y, 0, NULL));

  check(dkf_filter_state(boat->filter, boat->n, error));
  for (int i = 0; i < boat->n; ++i) {
    boat->nominal[i] += error[i];
    error[i] = -error[i];
  }
  check(dkf_filter_shift(boat->filter, boat->n, error));
}

static Navigator launch(void) {
  const double deviations[PLAIN] = {5, 5, 1, 1, 0.2, 0.2}, zero[PLAIN][PLAIN] = {{0}};
  double P0[PLAIN][PLAIN] = {{0}}, R[READINGS][READINGS] = {{0}};
  for (int i = 0; i < PLAIN; ++i) P0[i][i] = pow(deviations[i], 2);
  for (int i = 0; i < READINGS; ++i) R[i][i] = pow(reading_noise[i], 2);
  Navigator boat = {.n = PLAIN};
  check(dkf_model_create(&boat.model));
  set_matrix(boat.model, DKF_MATRIX_A, PLAIN, PLAIN, zero); /* this and the next only give the size */
  set_matrix(boat.model, DKF_MATRIX_Q, PLAIN, PLAIN, zero);
  check(dkf_filter_create(boat.model, &boat.filter));
  check(dkf_filter_reset(boat.filter, PLAIN, zero[0], P0[0], 0));
  set_matrix(boat.model, DKF_MATRIX_R, READINGS, READINGS, R);
  return boat;
}

/* Sails for a minute, with fixes that are `delay` steps late, and stores the final estimate. */
static void sail(int delay, double* estimate, double* variances) {
  Navigator boat = launch();
  uint64_t seed = 1;
  double truth[PLAIN] = {3, -4, 0.5, 1, 0.1, -0.15}, fix[2] = {0, 0};
  for (int k = 1; k <= 1219; ++k) {
    const double heading = 0.2 * k * dt;
    double turn[2][2] = {{cos(heading), -sin(heading)}, {sin(heading), cos(heading)}};
    double force[2] = {truth[BIAS], 0.2 + truth[BIAS + 1]}, y[READINGS] = {NAN, NAN, NAN, NAN};
    integrate(truth, turn, force);
    for (int i = 0; i < 2; ++i) {
      force[i] += force_noise * normal(&seed);
      if (k % 5 == 0) {
        const double speed = turn[0][i] * truth[VELOCITY] + turn[1][i] * truth[VELOCITY + 1];
        y[LOG + i] = speed + reading_noise[LOG + i] * normal(&seed) + 3 * (k == 505 && i == 0);
      }
      if (k % 20 == 0)
        fix[i] = truth[POSITION + i] + reading_noise[FIX + i] * normal(&seed) + 30 * (k == 800 && i == 1);
      if (k >= 20 && k % 20 == delay) y[FIX + i] = fix[i];
    }
    advance(&boat, turn, force, delay > 0 && k >= 20 && k % 20 <= delay ? MOST : PLAIN);
    if (!isnan(y[LOG]) || !isnan(y[FIX])) correct(&boat, y);
  }
  check(dkf_filter_variances(boat.filter, PLAIN, variances));
  expect("the gates stop the two outliers and nothing else", boat.rejected == 2);
  for (int i = 0; i < PLAIN; ++i) {
    estimate[i] = boat.nominal[i];
    expect_near("the estimate", estimate[i], truth[i], 3 * sqrt(variances[i]));
  }
  dkf_filter_destroy(boat.filter);
  dkf_model_destroy(boat.model);
}

int main(void) {
  double punctual[PLAIN], punctual_variances[PLAIN], late[PLAIN], variances[PLAIN];
  sail(0, punctual, punctual_variances);
  sail(8, late, variances);
  for (int i = 0; i < PLAIN; ++i) {
    expect_near("the estimate from late fixes", late[i], punctual[i], 1e-10);
    expect_near("its variance", variances[i] / punctual_variances[i], 1, 1e-10);
  }
  printf("the biases are %.3f and %.3f, within %.3f\n", late[BIAS], late[BIAS + 1],
         2 * sqrt(variances[BIAS]));
  return 0;
}
