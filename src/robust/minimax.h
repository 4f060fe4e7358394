// The minimax set of Zhuk (2007), as a query of the filter.
//
// With Q, R and P0 as inverse weights, the states that fit the data within a budget are
// mean + sqrt(budget - residual) L s + N z, for |s| <= 1.
#pragma once

#include "filter/filter.h"

namespace dkf {

struct Interval {
  double low;
  double high;
};

// Each refuses data that the budget cannot explain. What is unknown is infinite.
Interval minimax_bound(const Filter& filter, double budget, ConstVector direction);
double worst_squared_error(const Filter& filter, double budget);
Notices store_ellipsoid(const Filter& filter, double budget, Vector center, MatrixView shape);

}  // namespace dkf
