// A filter's progress as plain arrays: a belief with no weak directions, and the sums.
//
// Users store these, so their meaning is fixed for good. The sums of format 1 are
//
//   0  time           4  1 under H∞, else 0
//   1  residual       5  r: the order of the factor of the rounding, 0 or n
//   2  its degrees    6  h: the order of the factor before the H∞ inflation, 0 or n
//   3  log-likelihood 7  how many entries of the state are d
//                     8  r² entries of the first factor and h² of the second, by columns
//
// Format 2 adds a tail, if the filter has any of the following. It starts with
//
//   0  2, the format              4  the size of the packed Weak
//   1  the flags                  5  that of the Weak before the H∞ inflation
//   2  the columns of the drift   6  the log-likelihood without the weak directions
//   3  the columns of N
//
// The flags are the sum of 1 after a notice, 2 if L is graded, 4 if the start was rough, and 8 if the
// sum and the steps of a Deferred follow. Then comes the drift, and if there are weak directions: the mean
// and the standard deviations of the belief that goes with these sums; N; and for each Weak its mean, its L
// and itself.
#pragma once

#include "filter/filter.h"

namespace dkf {

Index sums_count(const Filter& filter);
// Also takes the size of format 1, and then leaves out the tail. Refuses any other.
void store_sums(const Filter& filter, Vector sums);
// Reads no more of `sums` than a checkpoint of that size has. Refuses values that no filter gives.
void restore_sums(ConstVector sums, Filter& filter);
// Refuses sizes that do not fit, before the arrays are read.
void check_belief_size(const Filter& filter, Index states, Index directions);
void restore_belief(Matrix mean, Matrix L, Matrix N, Filter& filter);

}  // namespace dkf
