/* Statuses, layouts, and the conventions of the whole interface.
 *
 * Arrays. Every array follows its size, and a wrong size is an error. An empty array may be NULL. A matrix
 * that need not be symmetric has a layout; `ld` is the distance between its rows (row major) or columns
 * (column major), and 0 means packed. A symmetric matrix is given and returned whole. In a series each step's
 * vector is contiguous: y[N][p] in C, y(p,N) in Fortran. The library copies what it is given, and no handle
 * needs another to stay alive.
 *
 * Statuses. 0 is success. A positive status is a set of notice bits, and the outputs are valid. A negative
 * one is an error: every handle is as it was before the call, a handle to be created is NULL, and
 * dkf_last_error() names the cause. Any function that returns a status can give DKF_ERR_ARGUMENT,
 * DKF_ERR_SIZE, DKF_ERR_NOT_FINITE or DKF_ERR_MEMORY; its comment lists the others.
 *
 * Threads. Separate handles may be used from separate threads. Functions that take a handle as `const` may
 * run on it in several threads at once; one that does not needs the handle to itself. The library never
 * prints, aborts, or changes a setting of the process. */
#ifndef DKF_BASE_H
#define DKF_BASE_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef int32_t dkf_status;

enum {
  DKF_OK = 0,

  DKF_PARTIAL = 1,    /* some directions are unknown; the output is the orthogonal projection on the others */
  DKF_MARGINAL = 2,   /* a Riccati solution is the strong one, with poles on the unit circle */
  DKF_INACCURATE = 4, /* the result may have lost half its digits or more */
  DKF_RESTRICTED = 8, /* a gradient holds only for changes that keep the ranks */
  DKF_UNCONVERGED = 16, /* an iteration ended before it had converged; the output is its last iterate */

  DKF_ERR_ARGUMENT = -1,       /* a null pointer, an unknown constant, or a value out of range */
  DKF_ERR_SIZE = -2,           /* sizes are negative or too large, or disagree; a matrix is missing */
  DKF_ERR_NOT_FINITE = -3,     /* an input holds NaN or infinity */
  DKF_ERR_COVARIANCE = -4,     /* a covariance or weight is not symmetric, or not semidefinite */
  DKF_ERR_CONTRADICTION = -5,  /* exact equations contradict each other */
  DKF_ERR_OVERFLOW = -6,       /* the result is beyond the range of a double */
  DKF_ERR_MEMORY = -7,         /* memory ran out */
  DKF_ERR_UNAVAILABLE = -8,    /* the handle has not computed this, or it has no meaning there */
  DKF_ERR_NO_SOLUTION = -9,    /* the problem has no solution */
  DKF_ERR_NOT_UNIQUE = -10,    /* the problem has more than one solution */
  DKF_ERR_NUMERICAL = -11,     /* a method failed, and no other could take its place */
  DKF_ERR_GAMMA = -12,         /* no H-infinity filter exists at this level */
  DKF_ERR_NOT_ESTIMABLE = -13, /* the H-infinity signal depends on an unknown direction */
  DKF_ERR_BUDGET = -14,        /* no disturbance within the minimax budget explains the data */
  DKF_ERR_INTERNAL = -15,      /* a fault in the library; please report it */
  DKF_ERR_CALLBACK = -16       /* a callback has reported a failure */
};

/* The same numbers as in CBLAS and LAPACKE. */
enum { DKF_ROW_MAJOR = 101, DKF_COL_MAJOR = 102 };

/* The most rows or columns that any one dense matrix may have. */
enum { DKF_MAX_DIMENSION = 16384 };

/* The version of the library, as "major.minor.patch". Static text; any thread. */
const char *dkf_version(void);

/* The message of this thread's latest error, or "". It lasts until the thread's next error. Messages count
 * rows, columns and states from 1. */
const char *dkf_last_error(void);

/* Replaces this thread's message. It is for bindings, which refuse some calls before they reach the library.
 * A long message is cut. */
dkf_status dkf_set_last_error(const char *message);

/* The name of a vector kernel that this processor can run, such as "AVX2", or NULL past the last. Index 0 is
 * the one that filters use unless told otherwise. Static text; any thread. */
const char *dkf_kernel(int32_t index);

#ifdef __cplusplus
}
#endif
#endif
