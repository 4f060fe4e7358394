/* From the nodal equations of a circuit, in SI units, to its steady filter.
 *
 *      1 ---- R1 ---- 2 ---- L ---- 3 -----+        x = (v1, v2, v3, the coil's current, the source's)
 *      |                            |      |
 *    source u                       C      R2       A voltmeter reads v3 every microsecond.
 *      |                            |      |
 *      0 ---------------------------+------+
 */
#include "check.h"

int main(void) {
  const double R1 = 50, R2 = 1e4, L = 1e-3, C = 1e-9, kT = 1.380649e-23 * 300;
  const double E[5][5] = {[2][2] = C, [3][3] = L};
  const double A[5][5] = {{-1 / R1, 1 / R1, 0, 0, -1}, /* the currents into node 1 */
                          {1 / R1, -1 / R1, 0, -1, 0}, /* into node 2 */
                          {0, 0, -1 / R2, 1, 0},       /* into node 3 */
                          {0, 1, -1, 0, 0},            /* the voltage across the coil */
                          {1, 0, 0, 0, 0}};            /* v1 = u */
  const double B[5] = {0, 0, 0, 0, -1};
  /* Thermal noise: a current beside R2, and a voltage in series with R1 and so with the coil. */
  const double Q[5][5] = {[2][2] = 2 * kT / R2, [3][3] = 2 * kT * R1};
  const double voltmeter[5] = {0, 0, 1, 0, 0}, R = 1e-12;
  dkf_model* model;
  check(dkf_model_create(&model));
  set_matrix(model, DKF_MATRIX_E, 5, 5, E);
  set_matrix(model, DKF_MATRIX_A, 5, 5, A);
  set_matrix(model, DKF_MATRIX_B, 5, 1, B);
  set_matrix(model, DKF_MATRIX_Q, 5, 5, Q);
  set_matrix(model, DKF_MATRIX_C, 1, 5, voltmeter);
  set_matrix(model, DKF_MATRIX_R, 1, 1, &R);

  dkf_continuous* circuit;
  dkf_are* steady;
  double gain[5];
  check(dkf_continuous_create(model, &circuit));
  check(dkf_continuous_sample(circuit, 1e-6, model));
  check(dkf_are_solve(model, DKF_ARE_AUTO, &steady));
  check(dkf_are_gain(steady, DKF_ROW_MAJOR, 5, 1, gain, 0));
  printf("a volt of innovation adds %.3f V to v3 and %.3f mA to the current\n", gain[2], 1e3 * gain[3]);
  expect_near("the gain of the source's voltage", gain[0], 0, 1e-14);
  expect_near("Ohm's law in the gain", gain[1], -R1 * gain[3], 1e-14);
  expect_near("Kirchhoff's law in the gain", gain[4], -gain[3], 1e-16);

  /* After a second, 100,000 periods, the circuit is a voltage divider in thermal equilibrium. */
  double response[5], noise[5][5];
  check(dkf_continuous_sample(circuit, 1, model));
  check(dkf_model_get(model, DKF_MATRIX_B, DKF_ROW_MAJOR, 5, 1, response, 0));
  check(dkf_model_get(model, DKF_MATRIX_Q, DKF_ROW_MAJOR, 5, 5, &noise[0][0], 0));
  expect_near("the divider's ratio", response[2], R2 / (R1 + R2), 1e-12);
  expect_near("the capacitor's energy, in kT/2", C * noise[2][2] / kT, 1, 1e-12);
  expect_near("the coil's energy, in kT/2", L * noise[3][3] / kT, 1, 1e-12);

  dkf_are_destroy(steady);
  dkf_continuous_destroy(circuit);
  dkf_model_destroy(model);
  return 0;
}
