/* What a real-time loop needs besides its steps: predicted readings, undo, the gain, a shift of the mean,
 * and memory ahead. They serve every model that the filter takes, and allocate nothing unless their comment
 * says so.
 *
 * Threads: functions that take a `const` filter may share it; the others need it to themselves. */
#ifndef DKF_LOOP_H
#define DKF_LOOP_H

#include <dkf/filter.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Predicts the readings of the step that is `steps` on, with the model in use, the inputs u[steps][m], and no
 * readings before then. With steps = 0 it predicts those of an observe now, whose inputs are u (m); m may
 * then be 0 unless D is set. It stores the prediction in `readings` (p), and the variances (p) and covariance
 * (p x p) of its error, sensor noise included; any of the three may be NULL. A reading that is not estimable
 * has an infinite variance. As for the state, the prediction and the covariance are then zero along the
 * unknown directions. Statuses: DKF_PARTIAL, DKF_INACCURATE, DKF_ERR_CONTRADICTION, DKF_ERR_OVERFLOW. */
dkf_status dkf_filter_predict(const dkf_filter *filter, int64_t steps, int64_t m, const double *u, int64_t p,
                              double *readings, double *variances, double *covariance, int64_t ld);

/* Takes back the last step or observe, in constant time. The belief, sums, innovation and history are again
 * what they were, bit for bit. The model and the options stay as they are now. Statuses: DKF_ERR_UNAVAILABLE
 * if there is none, or if it was followed by an undo, a shift, a change of the lag, or a model that added d
 * to the state. */
dkf_status dkf_filter_undo(dkf_filter *filter);

/* Stores the gain of the last step or observe in K (n x DKF_COUNT_LAST_READINGS): the change of the state for
 * a unit change of each reading. A missing reading has a zero column. It costs about two steps, and allocates
 * after dkf_filter_observe_with, or if the model has been changed since. Statuses: DKF_PARTIAL,
 * DKF_INACCURATE, DKF_ERR_OVERFLOW, and DKF_ERR_UNAVAILABLE if there is none, or if it was followed by an
 * undo or a model that added d to the state. */
dkf_status dkf_filter_gain(const dkf_filter *filter, int32_t layout, int64_t n, int64_t p, double *K,
                           int64_t ld);

/* Adds dx (n) to the mean, and keeps the covariance, the time and the sums. The next step starts from the
 * shifted state. A history records the shift, which allocates: the smoother reports the state of each time
 * with all the shifts of that time added. Statuses: DKF_ERR_OVERFLOW. */
dkf_status dkf_filter_shift(dkf_filter *filter, int64_t n, const double *dx);

/* Sets memory aside for every path that a step can take, now and for later models and clones. Up to about 50
 * states a filter does that unasked. A larger one holds only what the tuned path needs, and so may allocate
 * while some direction has no prior or a wide one, and when it first takes the general path. This reserves
 * about 6000 n^2 bytes if p = n/2, most of which are never touched. From 512 states on it does nothing,
 * since BLAS allocates anyway. */
dkf_status dkf_filter_reserve(dkf_filter *filter);

#ifdef __cplusplus
}
#endif
#endif
