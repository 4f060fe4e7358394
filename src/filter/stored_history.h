// A history as plain numbers. They hold only what the user gave: the checkpoint at its start, and then each
// step, observe and shift. Restoring takes those again, so the format doesn't depend on how a release
// smooths.
//
//   format  mean  L  N  sums  { kind  [ model number  [ model ] ]  data }
//
// Each array is its rows, its columns, and its entries by columns. Models are numbered from 0 as they first
// appear, and only then written out: for each of the ten matrices 0, or 1 and the array.
#pragma once

#include <vector>

#include "filter/filter.h"

namespace dkf {

std::vector<double> store_history(const Filter& filter);

// The filter keeps a history, and is at the time at which this one ends. Its belief becomes the one that the
// steps lead to.
void restore_history(ConstVector stored, Filter& filter);

}  // namespace dkf
