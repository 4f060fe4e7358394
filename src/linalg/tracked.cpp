#include "linalg/tracked.h"

#include "linalg/dense.h"
#include "linalg/loops.h"

namespace dkf {

Tracked tracked_zeros(Index rows, Index cols, Workspace& work) {
  return {work.matrix(rows, cols), work.matrix(rows, cols)};
}

void track(ConstMatrixView source, Tracked target, double roundings) {
  copy(source, target.value);
  for (Index j = 0; j < source.cols(); ++j) {
    for (Index i = 0; i < source.rows(); ++i) target.terms(i, j) = roundings * std::abs(source(i, j));
  }
}

Tracked tracked(ConstMatrixView source, Workspace& work, double roundings) {
  const Tracked result = tracked_zeros(source.rows(), source.cols(), work);
  track(source, result, roundings);
  return result;
}

void copy(Tracked source, Tracked target) {
  copy(source.value, target.value);
  copy(source.terms, target.terms);
}

void copy_rows(Tracked source, ConstIndices rows, Tracked target) {
  copy_rows(source.value, rows, target.value);
  copy_rows(source.terms, rows, target.terms);
}

Tracked copy_of(Tracked source, Workspace& work) {
  return {work.copy_of(source.value), work.copy_of(source.terms)};
}

Tracked transpose_of(Tracked source, Workspace& work) {
  return {work.transpose_of(source.value), work.transpose_of(source.terms)};
}

void add_product(double sign, Tracked A, Tracked B, Tracked C) {
  if (!C.value.empty()) loops().add_product(sign, A, B, C);
}

Tracked product(Tracked A, Tracked B, Workspace& work) {
  const Tracked result = tracked_zeros(A.rows(), B.cols(), work);
  add_product(1.0, A, B, result);
  return result;
}

void add_terms(double weight, ConstMatrixView terms, ConstVector v, Vector sums) {
  for (Index j = 0; j < v.size(); ++j) add(weight * std::abs(v[j]), terms.col_range(j, 1), as_column(sums));
}

void flush(Tracked A) {
  if (!A.value.empty()) loops().flush(A);
}

}  // namespace dkf
