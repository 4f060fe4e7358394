/* Nonlinear models, for the estimator. The n states follow one of
 *
 *   x(k) = f(x(k-1), u(k)) + w(k)          a transition
 *   g(x(k), x(k-1), u(k)) = w(k)           l equations, for any l
 *
 * or neither, in a snapshot, and the p readings are y(k) = h(x(k), u(k)) + v(k). The covariances Q of w and R
 * of v may be singular: an equation or reading without noise is exact.
 *
 * Callbacks. Each gets its `user` pointer, the time k, and the m inputs as they were given with that step. It
 * stores its values and, where the pointers are not NULL, its Jacobians, which have been set to zero. It
 * returns 0. For a point outside its domain it returns a positive number or stores NaN: the step is then
 * shortened, and only if that cannot help does the call fail, with DKF_ERR_CALLBACK or DKF_ERR_NOT_FINITE. A
 * negative number ends the call at once with DKF_ERR_CALLBACK.
 *
 * Callbacks are called again and again for each time in the window, in any order, on the caller's thread, and
 * always within the bounds. They run in default IEEE arithmetic, whatever the host has set, and must not
 * unwind or jump out. One that calls the estimator that called it gets DKF_ERR_UNAVAILABLE, and it must not
 * destroy that. The library copies the `user` pointers, so what they point to must outlive every estimator of
 * the model. */
#ifndef DKF_NONLINEAR_H
#define DKF_NONLINEAR_H

#include <dkf/sparse.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct dkf_nonlinear_model dkf_nonlinear_model;

/* f has n entries, and df is n x n. */
typedef int32_t (*dkf_transition_function)(void *user, int64_t time, const double *before, int64_t m,
                                           const double *u, double *f, double *df);
/* g has l entries. dx and dbefore are l x n, and either both are wanted or neither. */
typedef int32_t (*dkf_equations_function)(void *user, int64_t time, const double *x, const double *before,
                                          int64_t m, const double *u, double *g, double *dx, double *dbefore);
/* h has p entries, and dh is p x n. y lets it give the turn of an angle that is nearest to the reading. The
 * rows of missing readings, which are NaN in y, are ignored. */
typedef int32_t (*dkf_sensor_function)(void *user, int64_t time, const double *x, int64_t m, const double *u,
                                       const double *y, double *h, double *dh);

/* In place of a layout: the callback gives no Jacobians, and they are taken by central differences. */
enum { DKF_DIFFERENCES = 0 };

enum {
  DKF_JACOBIAN_BEFORE = 0, /* of f or g, by x(k-1) */
  DKF_JACOBIAN_STATE = 1,  /* of g, by x(k) */
  DKF_JACOBIAN_SENSOR = 2  /* of h */
};

/* Creates a model of n states, with no callbacks. The setters need the model to themselves, and the whole is
 * checked when it is used. */
dkf_status dkf_nonlinear_model_create(int64_t n, dkf_nonlinear_model **model);

/* Frees the model. NULL does nothing. */
void dkf_nonlinear_model_destroy(dkf_nonlinear_model *model);

/* Each of the first two replaces the other. `layout` is that of the Jacobians that the callback stores, which
 * are packed, or DKF_DIFFERENCES. */
dkf_status dkf_nonlinear_model_set_transition(dkf_nonlinear_model *model, dkf_transition_function transition,
                                              void *user, int32_t layout);
dkf_status dkf_nonlinear_model_set_equations(dkf_nonlinear_model *model, int64_t l,
                                             dkf_equations_function equations, void *user, int32_t layout);
dkf_status dkf_nonlinear_model_set_sensor(dkf_nonlinear_model *model, int64_t p, dkf_sensor_function sensor,
                                          void *user, int32_t layout);

/* Declares the Jacobian `which` sparse, with a rows x n pattern as in sparse.h. The callback then stores only
 * its `entries` values, in this order. Differences move many columns at once where the pattern allows. */
dkf_status dkf_nonlinear_model_set_pattern(dkf_nonlinear_model *model, int32_t which, int32_t layout,
                                           int64_t rows, int64_t n, const int64_t *starts, int64_t entries,
                                           const int64_t *indices);

/* Copy DKF_MATRIX_Q (l x l, or n x n for a transition) or DKF_MATRIX_R (p x p), dense or compressed. */
dkf_status dkf_nonlinear_model_set_noise(dkf_nonlinear_model *model, int32_t which, int64_t size,
                                         const double *covariance, int64_t ld);
dkf_status dkf_nonlinear_model_set_sparse_noise(dkf_nonlinear_model *model, int32_t which, int64_t size,
                                                const int64_t *starts, int64_t entries,
                                                const int64_t *indices, const double *values);

/* Compares the Jacobians at one point with differences, at the price of 8 n calls of each callback. An entry
 * that a pattern leaves out counts as zero. A snapshot ignores `before`, which may then be NULL. Statuses:
 * DKF_ERR_CALLBACK, with a message that names the worst entry, if they differ by more than 1e-5 of it and the
 * error of the differences; DKF_ERR_COVARIANCE. */
dkf_status dkf_nonlinear_model_check(const dkf_nonlinear_model *model, int64_t time, int64_t n,
                                     const double *x, const double *before, int64_t p, const double *y,
                                     int64_t m, const double *u);

#ifdef __cplusplus
}
#endif
#endif
