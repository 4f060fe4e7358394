/* Fits one model to a fleet of meters on MPI. Each process holds its own meters, and one reduction for each
 * evaluation adds up their likelihoods and gradients. All processes run the same optimizer on the same sums.
 *
 *   mpirun -n 2 example_fleet_mpi [METERS]
 */
#include <mpi.h>
#include <nlopt.h>

#include "check.h"
#include "noise.h"

/* A meter reads a drifting level and a passing load. The parameters are the load's persistence, and the
 * logarithms of the variances of the level, the load and the reading. */
enum { PARAMETERS = 4, HOURS = 2000 };
static const double truth[PARAMETERS] = {0.8, -4.6, 0, -1.4};

typedef struct {
  int meters;       /* of this process */
  int all_meters;   /* of the fleet */
  double* readings; /* [meters][HOURS] */
} Fleet;

/* Stands for reading the files of the meters first, first + stride, and so on. */
static Fleet load(int all_meters, int first, int stride) {
  Fleet fleet = {(all_meters - first + stride - 1) / stride, all_meters, NULL};
  double* y = fleet.readings = malloc(sizeof(double) * HOURS * (size_t)(fleet.meters + 1));
  expect("there is memory for the readings", y != NULL);
  for (int meter = first; meter < all_meters; meter += stride) {
    uint64_t seed = (uint64_t)meter * 0x9e3779b97f4a7c15U;
    double level = 0, passing = 0;
    for (int k = 0; k < HOURS; ++k) {
      level += exp(truth[1] / 2) * normal(&seed);
      passing = truth[0] * passing + exp(truth[2] / 2) * normal(&seed);
      *y++ = uniform(&seed) < 0.002 ? NAN : level + passing + exp(truth[3] / 2) * normal(&seed);
    }
  }
  return fleet;
}

/* Adds the log-likelihood of the meters to sums[0], and its derivatives to the others. */
static void add_totals(const Fleet* fleet, const double* parameters, double* sums) {
  const double A[] = {1, 0, 0, parameters[0]}, Q[] = {exp(parameters[1]), 0, 0, exp(parameters[2])};
  const double C[] = {1, 1}, R = exp(parameters[3]), x0[] = {0, 0}, P0[] = {100, 0, 0, 3};
  dkf_model* model;
  dkf_filter* filter;
  check(dkf_model_create(&model));
  set_matrix(model, DKF_MATRIX_A, 2, 2, A);
  set_matrix(model, DKF_MATRIX_Q, 2, 2, Q);
  set_matrix(model, DKF_MATRIX_C, 1, 2, C);
  set_matrix(model, DKF_MATRIX_R, 1, 1, &R);
  check(dkf_filter_create(model, &filter));
  check(dkf_filter_keep_history(filter, DKF_HISTORY_ALL));
  for (int64_t meter = 0; meter < fleet->meters; ++meter) {
    double value, dA[4], dQ[4], dR;
    dkf_gradient* gradient;
    check(dkf_filter_reset(filter, 2, x0, P0, 0));
    check(dkf_filter_run(filter, HOURS, 1, fleet->readings + meter * HOURS, 0, NULL, 2, NULL, NULL, NULL));
    check(dkf_filter_log_likelihood(filter, &value));
    check(dkf_filter_gradient(filter, DKF_GRADIENT_DYNAMICS, &gradient));
    check(dkf_gradient_get(gradient, DKF_MATRIX_A, DKF_ROW_MAJOR, 2, 2, dA, 0));
    check(dkf_gradient_get(gradient, DKF_MATRIX_Q, DKF_ROW_MAJOR, 2, 2, dQ, 0));
    check(dkf_gradient_get(gradient, DKF_MATRIX_R, DKF_ROW_MAJOR, 1, 1, &dR, 0));
    dkf_gradient_destroy(gradient);
    const double own[1 + PARAMETERS] = {value, dA[3], Q[0] * dQ[0], Q[3] * dQ[3], R * dR};
    for (int i = 0; i <= PARAMETERS; ++i) sums[i] += own[i] / ((double)HOURS * fleet->all_meters);
  }
  dkf_filter_destroy(filter);
  dkf_model_destroy(model);
}

static double mean_log_likelihood(unsigned count, const double* parameters, double* derivatives,
                                  void* fleet) {
  double own[1 + PARAMETERS] = {0}, sums[1 + PARAMETERS];
  add_totals(fleet, parameters, own);
  MPI_Allreduce(own, sums, 1 + PARAMETERS, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  for (unsigned i = 0; derivatives != NULL && i < count; ++i) derivatives[i] = sums[1 + i];
  return sums[0];
}

/* Holds the sums of all processes against those of one, and times both. */
static void compare_with_one_process(Fleet* fleet, const double* parameters, int rank) {
  enum { ROUNDS = 5 };
  double shared[1 + PARAMETERS], alone[1 + PARAMETERS], together = INFINITY, single = INFINITY;
  for (int round = 0; round < ROUNDS; ++round) {
    const double start = MPI_Wtime();
    shared[0] = mean_log_likelihood(PARAMETERS, parameters, shared + 1, fleet);
    together = fmin(together, MPI_Wtime() - start);
  }
  if (rank != 0) return;
  const Fleet whole = load(fleet->all_meters, 0, 1);
  for (int round = 0; round < ROUNDS; ++round) {
    const double start = MPI_Wtime();
    for (int i = 0; i <= PARAMETERS; ++i) alone[i] = 0;
    add_totals(&whole, parameters, alone);
    single = fmin(single, MPI_Wtime() - start);
  }
  printf("an evaluation takes %.3f s, and in one process %.3f s\n", together, single);
  for (int i = 0; i <= PARAMETERS; ++i) expect_near("a sum over all processes", shared[i], alone[i], 1e-12);
  free(whole.readings);
}

int main(int argc, char** argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  const long meters = argc > 1 ? strtol(argv[1], NULL, 10) : 40;
  expect("the number of meters is from 1 to a million", meters >= 1 && meters <= 1000000);
  Fleet fleet = load((int)meters, rank, size);

  const double lower[PARAMETERS] = {-0.99, -20, -20, -20}, upper[PARAMETERS] = {0.99, 20, 20, 20};
  double parameters[PARAMETERS] = {0.5, -3, 0, 0}, value;
  nlopt_opt optimizer = nlopt_create(NLOPT_LD_LBFGS, PARAMETERS);
  nlopt_set_max_objective(optimizer, mean_log_likelihood, &fleet);
  nlopt_set_lower_bounds(optimizer, lower);
  nlopt_set_upper_bounds(optimizer, upper);
  nlopt_set_ftol_abs(optimizer, 1e-10);
  expect("NLopt converges", nlopt_optimize(optimizer, parameters, &value) > 0);
  nlopt_destroy(optimizer);

  if (rank == 0) {
    printf("persistence %.3f, variances %.4f %.4f %.4f\n", parameters[0], exp(parameters[1]),
           exp(parameters[2]), exp(parameters[3]));
  }
  for (int i = 0; i < PARAMETERS; ++i)
    expect_near("a parameter", parameters[i], truth[i], 1.5 / sqrt((double)meters));
  compare_with_one_process(&fleet, parameters, rank);
  free(fleet.readings);
  MPI_Finalize();
  return 0;
}
