#include "linalg/workspace.h"

#include <cstddef>
#include <numeric>

#include "linalg/dense.h"

namespace dkf {

void Workspace::reserve(Index size) {
  if (!chunks_.empty() && chunks_.front().size() >= size) return;
  std::vector<Buffer> single;
  single.push_back(Buffer::to_be_filled(size));
  chunks_.swap(single);
  opened_ = 1;
  next_ = chunks_.front().data();
  left_ = size;
}

void Workspace::open_chunk(Index size) {
  constexpr Index smallest_chunk = 1024;
  std::size_t chunk = opened_;
  while (chunk < chunks_.size() && size > chunks_[chunk].size()) ++chunk;
  if (chunk == chunks_.size()) {
    chunks_.push_back(
        Buffer::to_be_filled(std::max(size, chunks_.empty() ? smallest_chunk : chunks_.back().size())));
  }
  opened_ = chunk + 1;
  next_ = chunks_[chunk].data();
  left_ = chunks_[chunk].size();
}

MatrixView Workspace::copy_of(ConstMatrixView source) {
  const MatrixView result(take(source.rows() * source.cols()), source.rows(), source.cols(), source.rows());
  copy(source, result);
  return result;
}

MatrixView Workspace::transpose_of(ConstMatrixView source) {
  const MatrixView result(take(source.rows() * source.cols()), source.cols(), source.rows(), source.cols());
  copy_transposed(source, result);
  return result;
}

MatrixView Workspace::identity(Index n) {
  const MatrixView result(take(n * n), n, n, n);
  set_identity(result);
  return result;
}

MatrixView Workspace::beside(ConstMatrixView left, ConstMatrixView right) {
  const Index cols = left.cols() + right.cols();
  const MatrixView result(take(left.rows() * cols), left.rows(), cols, left.rows());
  copy(left, result.col_range(0, left.cols()));
  copy(right, result.col_range(left.cols(), right.cols()));
  return result;
}

MatrixView Workspace::abs_of(ConstMatrixView source) {
  const MatrixView result(take(source.rows() * source.cols()), source.rows(), source.cols(), source.rows());
  copy_abs(source, result);
  return result;
}

Vector Workspace::row_norms_of(ConstMatrixView source) {
  const Vector result(take(source.rows()), source.rows());
  row_norms(source, result);
  return result;
}

Indices Workspace::sequence(Index size) {
  const Indices result = array<Index>(size);
  std::iota(result.begin(), result.end(), Index{0});
  return result;
}

}  // namespace dkf
