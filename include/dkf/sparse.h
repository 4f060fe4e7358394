/* Sparse linear models, for the estimator:
 *
 *   E x(k) = A x(k-1) + B u(k) + G d(k-1) + w(k)
 *     y(k) = C x(k)   + D u(k) + H d(k)   + v(k)
 *
 * The matrices and their defaults are those of model.h. E has the shape of A, which may be any. A model with
 * C and R alone, and perhaps D and H, is a snapshot.
 *
 * Compressed matrices. With DKF_ROW_MAJOR a matrix comes in compressed rows (CSR): `starts` has rows + 1
 * entries, and row i has the columns indices[e] and the values values[e] for e from starts[i] up to
 * starts[i + 1]. With DKF_COL_MAJOR it comes in compressed columns (CSC). `indices` and `values` have
 * `entries` entries each. starts[0] is 0 or 1, and all starts and indices count from it. Indices may be
 * unsorted, and repeated entries are added up. A zero that is stored belongs to the pattern. Messages count
 * from 1. */
#ifndef DKF_SPARSE_H
#define DKF_SPARSE_H

#include <dkf/model.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct dkf_sparse_model dkf_sparse_model;

/* The most rows or columns of a compressed matrix. It may have 16 times as many entries. In one problem of
 * the estimator, all unknowns and rows together are fewer than 2^31. */
enum { DKF_MAX_SPARSE_DIMENSION = 1000000000 };

/* Creates a model with no matrix set. Any thread. */
dkf_status dkf_sparse_model_create(dkf_sparse_model **model);

/* Copies the rows x cols matrix `which`, a DKF_MATRIX_ constant, into the model. The whole is checked when it
 * is used. Rows of Q and R that are correlated, directly or through others, form a block that is treated as
 * dense. Needs the model to itself. */
dkf_status dkf_sparse_model_set(dkf_sparse_model *model, int32_t which, int32_t layout, int64_t rows,
                                int64_t cols, const int64_t *starts, int64_t entries, const int64_t *indices,
                                const double *values);

/* Returns the matrix `which` to its default. Needs the model to itself. */
dkf_status dkf_sparse_model_unset(dkf_sparse_model *model, int32_t which);

/* Frees the model. NULL does nothing. */
void dkf_sparse_model_destroy(dkf_sparse_model *model);

#ifdef __cplusplus
}
#endif
#endif
