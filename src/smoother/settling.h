// Tells when the matrices of a backward recursion have stopped changing within a steady segment.
//
// They converge as fast as the filter forgets. So they are compared across a window that grows with the steps
// taken, and then across one more step, which shows that they are not merely periodic.
#pragma once

#include "linalg/matrix.h"

namespace dkf {

class Settling {
 public:
  [[nodiscard]] bool settled() const { return agreements_ == 2; }

  // Counts a step, and returns whether look() should follow.
  bool due() { return ++steps_ >= next_; }
  // Entry (i, j) is measured in rows[i] cols[j].
  void look(ConstMatrixView now, ConstVector rows, ConstVector cols);

 private:
  static constexpr Index least_window = 4;

  Matrix reference_;
  Index steps_ = 0;
  Index next_ = least_window;
  int agreements_ = 0;
};

}  // namespace dkf
