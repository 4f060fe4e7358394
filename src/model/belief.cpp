#include "model/belief.h"

#include "linalg/covariance.h"
#include "linalg/dense.h"
#include "linalg/error.h"

namespace dkf {
namespace {

// Zeros, but for the last `unknown` entries, which are unknown.
Belief blank(Index n, Index unknown, Index d_count) {
  Belief belief{Matrix(n, 1), Matrix(n, n), Matrix(n, unknown), Matrix(), d_count, true};
  set_identity(belief.N.view().row_range(n - unknown, unknown));
  return belief;
}

constexpr Index weak_scalars = 7;

template <class MaybeConst>
auto matrices_of(MaybeConst& weak) {
  return std::array{&weak.W,      &weak.error,  &weak.rows,      &weak.row_terms,
                    &weak.origin, &weak.growth, &weak.resolution};
}

}  // namespace

void Weak::reserve(Index states, Index most) {
  for (Matrix* part : {&W, &error}) part->reserve(states * most);
  for (Matrix* part : {&rows, &row_terms}) part->reserve((most + 1) * most);
  origin.reserve(2 * states * most);
  growth.reserve(2 * most);
  resolution.reserve(states);
}

Index Weak::packed_size() const {
  if (count() == 0) return 0;
  Index size = weak_scalars;
  for (const Matrix* part : matrices_of(*this)) size += part->rows() * part->cols();
  return size;
}

void Weak::pack(Vector target) const {
  if (count() == 0) return;
  double* next = target.data();
  for (const Index scalar : {count(), rank(), origin.rows(), age, stalled,
                             Index{undisturbed} + 2 * Index{diffuse}, Index{regular}})
    *next++ = static_cast<double>(scalar);
  for (const Matrix* part : matrices_of(*this)) {
    copy(*part, {next, part->rows(), part->cols(), part->rows()});
    next += part->rows() * part->cols();
  }
}

void Weak::unpack(Index states, ConstVector source) {
  W.reshape(states, 0);
  if (source.empty()) return;
  const auto require = [](bool holds) {
    if (!holds) fail(Failure::argument, "sums is damaged: its weak directions are not those of any filter");
  };
  require(source.size() >= weak_scalars);
  const double* next = source.data();
  const auto scalar = [&](Index most) {
    require(*next >= 0.0 && *next <= static_cast<double>(most) && *next == std::floor(*next));
    return static_cast<Index>(*next++);
  };
  const Index d = scalar(states);
  const Index r = scalar(d);
  origin.reshape(scalar(source.size()), d);
  age = scalar(Index{1} << 53);
  stalled = scalar(Index{1} << 53);
  const Index flags = scalar(3);
  undisturbed = flags % 2 == 1;
  diffuse = flags >= 2;
  regular = scalar(1) == 1;
  W.reshape(states, d);
  error.reshape(states, d);
  rows.reshape(d + 1, r);
  row_terms.reshape(d, r);
  growth.reshape(2, d);
  resolution.reshape(states, 1);
  require(source.size() == packed_size());
  for (Matrix* part : matrices_of(*this)) {
    copy({next, part->rows(), part->cols(), part->rows()}, *part);
    next += part->rows() * part->cols();
  }
  require(is_lower_triangular(rows));
  for (Index i = 0; i < r; ++i) require(rows(i, i) > 0.0);
}

void Belief::reserve(Index n) {
  mean.reserve(n);
  drift.reserve(3 * n);
  weak.reserve(n, n);
  for (Matrix* part : {&L, &N, &rounding}) part->reserve(n * n);
}

Belief no_prior(Index x_count, Index d_count) { return blank(x_count + d_count, x_count + d_count, d_count); }

Belief prior(ConstVector x0, ConstMatrixView P0, Index d_count, Workspace& work) {
  const Index n = x0.size();
  Belief belief = blank(n + d_count, d_count, d_count);
  copy(as_column(x0), belief.mean.block(0, 0, n, 1));
  factor_covariance("P0", P0, belief.L.block(0, 0, n, n), work);
  belief.triangular = is_lower_triangular(belief.L);
  return belief;
}

}  // namespace dkf
