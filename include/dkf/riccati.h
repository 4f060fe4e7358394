/* Algebraic Riccati equations: the steady state of the descriptor filter (Nikoukhah, Willsky and Levy 1990,
 * sections 4 and 5), and the classical equation of optimal control.
 *
 * The solution is the stabilizing one, else the strong one, whose poles lie in or on the unit circle. For a
 * filter it is the limit P of the covariance from a definite P0, and the steady filter is
 *
 *   x(k) = transition x(k-1) + gain y(k) + input_gain u(k).
 *
 * With G or H set the state is [x; d]. The directions of it that no data ever determine are reported as
 * unknown, and P, the transition and the gains are the orthogonal projections on the others.
 *
 * Below, n is DKF_COUNT_STATES, p is DKF_COUNT_READINGS and m is DKF_COUNT_INPUTS.
 *
 * Threads: functions that take a `const` handle may share it; the others need it to themselves. */
#ifndef DKF_RICCATI_H
#define DKF_RICCATI_H

#include <dkf/filter.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct dkf_are dkf_are;

/* Every method verifies its answer, and refines it where that is needed. */
enum {
  DKF_ARE_AUTO = 0,    /* doubling where it applies, with QZ behind it */
  DKF_ARE_QZ = 1,      /* the ordered QZ decomposition; doubling only if that fails */
  DKF_ARE_DOUBLING = 2 /* doubling alone, which may fail where QZ would not */
};

enum {
  /* The steady state of the model's filter. The state must have one size before and after a step. */
  DKF_EQUATION_FILTER = 0,
  /* A'XA - E'XE - (A'XB + S) (R + B'XB)^-1 (A'XB + S)' + Q = 0, as in scipy's solve_discrete_are. The model
   * holds A and Q (n x n), B (n x m), R (m x m), and optionally E (n x n, invertible) and S (n x m); nothing
   * else may be set. Q and R are symmetric, and may be singular or indefinite. */
  DKF_EQUATION_CLASSICAL = 1
};

/* ---- Solving ---- */

/* Creates a solver with no solution yet, for DKF_EQUATION_FILTER and DKF_ARE_AUTO. */
dkf_status dkf_are_create(dkf_are **solution);

/* Frees the solver. NULL does nothing. */
void dkf_are_destroy(dkf_are *solution);

/* Chooses the DKF_ARE_ method of later calls of dkf_are_compute. */
dkf_status dkf_are_set_method(dkf_are *solution, int32_t method);

/* Chooses the DKF_EQUATION_ of later calls of dkf_are_compute. */
dkf_status dkf_are_set_equation(dkf_are *solution, int32_t equation);

/* Solves the equation of `model`, in the workspace of earlier calls. After an error the earlier solution
 * stays. Notices, which the queries of P, the transition, the gains and the feedback repeat: DKF_MARGINAL for
 * a strong solution, DKF_INACCURATE if the error estimate exceeds 1e-8, and DKF_PARTIAL if there are unknown
 * directions. Errors: DKF_ERR_NO_SOLUTION, whose message names the property that fails, the mode and the
 * states; DKF_ERR_COVARIANCE, DKF_ERR_OVERFLOW, DKF_ERR_NUMERICAL. */
dkf_status dkf_are_compute(dkf_are *solution, const dkf_model *model);

/* Creates a solver and computes DKF_EQUATION_FILTER by `method`. Statuses: as for dkf_are_compute. */
dkf_status dkf_are_solve(const dkf_model *model, int32_t method, dkf_are **solution);

/* Creates a solver and computes DKF_EQUATION_CLASSICAL by `method`. Statuses: as for dkf_are_compute. */
dkf_status dkf_are_solve_classical(const dkf_model *model, int32_t method, dkf_are **solution);

/* ---- Queries. Each gives DKF_ERR_UNAVAILABLE until a solution has been computed. ---- */

/* Stores a size in *count: DKF_COUNT_STATES, DKF_COUNT_UNKNOWN_INPUTS, DKF_COUNT_UNKNOWN_DIRECTIONS,
 * DKF_COUNT_READINGS or DKF_COUNT_INPUTS. */
dkf_status dkf_are_count(const dkf_are *solution, int32_t which, int64_t *count);

/* Stores the solution P, or X, in P (n x n). Statuses: the notices of the solution. */
dkf_status dkf_are_covariance(const dkf_are *solution, int64_t n, double *P, int64_t ld);

/* Stores the transition (n x n) of the steady filter, or the closed loop E^-1 (A - B feedback) of the
 * classical equation. Statuses: the notices of the solution. */
dkf_status dkf_are_transition(const dkf_are *solution, int32_t layout, int64_t n, double *transition,
                              int64_t ld);

/* Store the steady filter's gains for y (n x p) and for u (n x m). With redundant exact equations many gains
 * are optimal, and these are stabilizing ones. Statuses: the notices of the solution, and
 * DKF_ERR_UNAVAILABLE for the classical equation. */
dkf_status dkf_are_gain(const dkf_are *solution, int32_t layout, int64_t n, int64_t p, double *gain,
                        int64_t ld);
dkf_status dkf_are_input_gain(const dkf_are *solution, int32_t layout, int64_t n, int64_t m,
                              double *input_gain, int64_t ld);

/* Stores the feedback (R + B'XB)^-1 (A'XB + S)' (m x n) of the classical equation; the law is
 * u = -feedback x. Statuses: the notices of the solution, and DKF_ERR_UNAVAILABLE for a filter's equation. */
dkf_status dkf_are_feedback(const dkf_are *solution, int32_t layout, int64_t m, int64_t n, double *feedback,
                            int64_t ld);

/* Stores an orthonormal basis of the unknown directions in N (n x DKF_COUNT_UNKNOWN_DIRECTIONS). */
dkf_status dkf_are_unknown(const dkf_are *solution, int32_t layout, int64_t n, int64_t directions, double *N,
                           int64_t ld);

/* Computes the eigenvalues of the transition, and stores their parts in `real` and `imag` (n each), the
 * largest modulus first. Statuses: DKF_ERR_NUMERICAL. */
dkf_status dkf_are_poles(const dkf_are *solution, int64_t n, double *real, double *imag);

/* Stores the kind of the solution in *notices: DKF_OK for an accurate stabilizing solution of the whole
 * state, and otherwise the notices that dkf_are_compute returned. */
dkf_status dkf_are_notices(const dkf_are *solution, int32_t *notices);

/* Stores the method that gave the solution in *method: DKF_ARE_QZ or DKF_ARE_DOUBLING. */
dkf_status dkf_are_method(const dkf_are *solution, int32_t *method);

/* Stores the most by which one step of the recursion moves an entry of P, relative to the largest entry. */
dkf_status dkf_are_residual(const dkf_are *solution, double *residual);

/* Stores an estimate, meant to err on the high side, of the largest error in an entry of P, relative to the
 * largest entry. Where a rank or a mode on the unit circle holds only to rounding, the error is that from
 * the model in which it holds exactly. */
dkf_status dkf_are_error(const dkf_are *solution, double *error);

/* ---- Uses ---- */

/* As dkf_filter_reset, from the mean x0 (n) with the covariance and the unknown directions of the solution.
 * Needs the filter to itself. Statuses: DKF_ERR_UNAVAILABLE without a solution of a filter's equation. */
dkf_status dkf_filter_reset_steady(dkf_filter *filter, const dkf_are *solution, int64_t n, const double *x0);

/* The two equations of the two-point smoother (Nikoukhah, Willsky and Levy 1987, equations 14 to 17), for a
 * model without S, G or H whose E and A are l x n:
 *
 *   psi   = A T^-1 A' + Q,         T = E' psi^-1 E + C' R^-1 C,    forward  = A T^-1 E' psi^-1
 *   theta = A' U^-1 A + C' R^-1 C, U = E theta^-1 E' + Q,          backward = A' U^-1 E theta^-1
 *
 * The first stores psi and the forward transition (l x l each), the second theta and the backward transition
 * (n x n each). Q may be singular, and so may theta. Statuses: as for dkf_are_compute; the second also gives
 * DKF_ERR_NO_SOLUTION if theta is infinite, because the future determines part of the state exactly. */
dkf_status dkf_two_point_forward(const dkf_model *model, int32_t layout, int64_t l, double *psi, int64_t ldp,
                                 double *transition, int64_t ldt);
dkf_status dkf_two_point_backward(const dkf_model *model, int32_t layout, int64_t n, double *theta,
                                  int64_t ldh, double *transition, int64_t ldt);

#ifdef __cplusplus
}
#endif
#endif
