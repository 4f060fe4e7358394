// The zeros of a sweep whose L is lower triangular, and an order of rotations that keeps most of them.
//
// A sparse K with few noises, as in seasonal, ARIMA and regression models, makes [K L, T] a triangle with a
// narrow band and a few full rows. Each row in turn is gathered in one column by a chain of rotations,
// through the columns that reach it. With the emptiest column first, each inherits the zeros of the next, so
// a full row widens the band by only one, and the step costs O(n²).
#pragma once

#include <cstdint>
#include <iterator>
#include <vector>

#include "linalg/workspace.h"

namespace dkf::kernels {

class Pattern {
 public:
  using List = Span<const std::int32_t>;
  static constexpr Index group = 4;  // rows: half a block

  void reserve(Index height);
  void clear() { starts_.clear(); }
  // For a padded K and T, whose rows start at `first`. It stays empty unless that is faster than a dense
  // step.
  void find(ConstMatrixView K, ConstMatrixView T, Index first, Workspace& work);
  [[nodiscard]] bool empty() const { return starts_.empty(); }

  // The columns of T that are not zero. Below they are numbered after those of L.
  [[nodiscard]] List noises() const { return list(0); }
  // The columns in which these rows of K are not zero, the last first.
  [[nodiscard]] List columns_of_group(Index index) const { return list(1 + index); }
  // If the `lanes` rows of this block of K have one entry each, along a diagonal: the column of the first.
  [[nodiscard]] List diagonal_of_block(Index index) const { return list(1 + groups_ + index); }
  // The last column of a chain is used up by its pivot.
  [[nodiscard]] List chain_of_row(Index row) const { return list(1 + groups_ + groups_ / 2 + row); }
  [[nodiscard]] List left_over() const { return list(std::ssize(starts_) - 2); }

 private:
  [[nodiscard]] List list(Index index) const {
    const std::int32_t* start = starts_.data() + index;
    return {entries_.data() + start[0], start[1] - start[0]};
  }
  bool append(ConstIndices list);
  bool find_lists(ConstMatrixView K, ConstMatrixView T, Index first, Workspace& work);

  std::vector<std::int32_t> entries_;  // of all the lists
  std::vector<std::int32_t> starts_;
  Index groups_ = 0;
};

}  // namespace dkf::kernels
