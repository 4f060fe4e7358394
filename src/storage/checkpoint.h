// A filter's progress as plain arrays: a belief with no diffuse part, and the sums.
//
// Users store these, so their meaning is fixed for good. The sums of format 1 are
//
//   0  time           4  1 under H∞, else 0
//   1  residual       5  r: the order of the factor of the rounding, 0 or n
//   2  its degrees    6  h: the order of the factor before the H∞ inflation, 0 or n
//   3  log-likelihood 7  how many entries of the state are d
//                     8  r² entries of the first factor and h² of the second, by columns
//
// A tail follows if the filter has any of the following. It starts with
//
//   0  the format, 3              4  the size of the packed Diffuse
//   1  the flags                  5  that of the Diffuse before the H∞ inflation
//   2  the columns of the probe   6  the log-likelihood without the remainder of the diffuse part
//   3  the columns of N           7  likewise the residual, and 8 its degrees
//                                 9  two Inaccuracies, of the steps and of the start: cause, condition, 8
//                                 places
//
// The only flag is 2, if L is graded. Then comes the probe, and if there is a diffuse part: the mean and the
// standard deviations of the belief that goes with these sums; N; and for each Diffuse its mean, its L and
// itself.
//
// Release 1.1 wrote format 2, which lacks the entries from 7 on. Its flags are also 1 after a notice, 4 after
// an ill-conditioned start, and 8 if two numbers follow for directions that only gaps have kept in N.
// checkpoint_1_1.h describes those, and its form of the diffuse part.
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
