#include "kernels/multiplier.h"

#include <algorithm>

#include "kernels/kernels.h"
#include "linalg/dense.h"
#include "linalg/loops.h"

namespace dkf::kernels {

Multiplier::Multiplier(ConstMatrixView A, Workspace& work) : A_(A) {
  constexpr Index sparse = 12;  // a dense product is this much faster for each entry
  const Index most = A.rows() * A.cols() / sparse;
  const Span<Run> runs(static_cast<Run*>(static_cast<void*>(work.take(3 * most))), most);
  const Workspace::Frame frame(work);
  const Indices rows = work.array<Index>(A.rows());
  const Indices latest = work.array<Index>(A.rows() + A.cols());  // one beyond the last run of each diagonal
  Index count = 0;
  for (Index k = 0; k < A.cols(); ++k) {
    for (const Index i : rows.part(0, loops().nonzeros(A.rows(), A.col(k).data(), rows.data()))) {
      Index& end = latest[A.cols() + i - k];
      if (end == 0 || runs[end - 1].col + runs[end - 1].length != k || runs[end - 1].value != A(i, k)) {
        if (count == most) return;
        runs[count] = {static_cast<std::int32_t>(i), static_cast<std::int32_t>(k), 0, A(i, k)};
        end = ++count;
      }
      ++runs[end - 1].length;
    }
  }
  runs_ = runs.part(0, count);
}

void Multiplier::times(ConstMatrixView B, MatrixView C) const {
  if (runs_.empty()) return multiply(A_, B, Op::plain, C);
  constexpr Index some = 8;  // columns that stay in the cache
  for (Index first = 0; first < B.cols(); first += some) {
    const Index count = std::min(some, B.cols() - first);
    for (const Run run : runs_) {
      if (run.length > 1) {
        add(run.value, B.block(run.col, first, run.length, count),
            C.block(run.row, first, run.length, count));
        continue;
      }
      for (Index j = first; j < first + count; ++j) C(run.row, j) += run.value * B(run.col, j);
    }
  }
}

}  // namespace dkf::kernels
