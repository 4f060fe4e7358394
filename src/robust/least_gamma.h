// The least level γ at which an H∞ filter exists, from the present belief over a number of steps.
#pragma once

#include "filter/filter.h"

namespace dkf {

double least_gamma(const Filter& filter, Index steps, bool observe_first);

}  // namespace dkf
