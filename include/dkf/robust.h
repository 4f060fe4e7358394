/* H-infinity filtering (Hsieh 2011) and minimax bounds (Zhuk 2007): two views of the same filter.
 *
 * Threads: functions that take a `const` filter may share it; the others need it to themselves. */
#ifndef DKF_ROBUST_H
#define DKF_ROBUST_H

#include <dkf/filter.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- H-infinity ---- */

/* Makes each later step and observe keep the gain from the disturbances to the error of the signal z = L x
 * below gamma > 0. L is signals x n, where n counts x alone. The error is weighed by the inverse of W
 * (signals x signals, definite; NULL for the identity). All may change at any time, and gamma = infinity is
 * the Kalman filter. The covariance queries then give Hsieh's P.
 *
 * Once a finite gamma has shaped an estimate the filter is "under H-infinity" until it is reset: it has no
 * log-likelihood, smoothing or minimax bounds. Statuses: DKF_ERR_COVARIANCE. */
dkf_status dkf_filter_set_hinfinity(dkf_filter *filter, double gamma, int32_t layout, int64_t signals,
                                    int64_t n, const double *L, int64_t ldl, const double *W, int64_t ldw);

/* Stores the estimate of the signal in z (signals). Statuses: DKF_ERR_UNAVAILABLE if no signal is set,
 * DKF_ERR_NOT_ESTIMABLE, DKF_ERR_OVERFLOW, and DKF_INACCURATE as for the state. */
dkf_status dkf_filter_signal(const dkf_filter *filter, int64_t signals, double *z);

/* Stores the level above which a filter exists for the signal that is set (at any gamma), from the present
 * belief through `steps` steps of the model in use with no reading missing. With observe_first = 1 an
 * observe comes before them, as in Hsieh's time 0. The result is within 1e-9 of the least level, and not
 * below it. Statuses: DKF_ERR_UNAVAILABLE if no signal is set, DKF_ERR_NOT_ESTIMABLE, DKF_ERR_OVERFLOW. */
dkf_status dkf_filter_least_gamma(const dkf_filter *filter, int64_t steps, int32_t observe_first,
                                  double *gamma);

/* ---- Minimax ----
 *
 * Read P0, Q and R as inverse weights, and let the weighted sum of squares of all disturbances so far be at
 * most `budget`. The states that fit the data then fill an ellipsoid. Each function gives DKF_ERR_BUDGET if
 * there is none, which reveals a fault, DKF_ERR_OVERFLOW, DKF_ERR_UNAVAILABLE under H-infinity, and
 * DKF_INACCURATE as for the state. */

/* Stores the least and the greatest value of direction'x, with `direction` of size n. Statuses: DKF_PARTIAL
 * if that is not estimable; the bounds are then infinite. */
dkf_status dkf_filter_bound(const dkf_filter *filter, double budget, int64_t n, const double *direction,
                            double *low, double *high);

/* Stores the center (n) and the shape (n x n, semidefinite) of the ellipsoid: its states are
 * center + sqrt(shape) s + N z, for |s| <= 1 and any z. Statuses: DKF_PARTIAL. */
dkf_status dkf_filter_ellipsoid(const dkf_filter *filter, double budget, int64_t n, double *center,
                                double *shape, int64_t ld);

/* Stores the greatest squared distance between the estimate and a possible state (Zhuk's equation 13).
 * Statuses: DKF_PARTIAL if a direction is unknown; the error is then infinite. DKF_ERR_NUMERICAL. */
dkf_status dkf_filter_worst_error(const dkf_filter *filter, double budget, double *squared_error);

#ifdef __cplusplus
}
#endif
#endif
