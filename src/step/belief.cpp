#include "step/belief.h"

#include <array>
#include <cmath>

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

constexpr Index diffuse_scalars = 5;

template <class MaybeConst>
auto matrices_of(MaybeConst& diffuse) {
  return std::array{&diffuse.W, &diffuse.information, &diffuse.terms, &diffuse.origin, &diffuse.units};
}

}  // namespace

void Diffuse::reserve(Index states) {
  const Index most = capacity(states);
  W.reserve(states * most);
  information.reserve((most + 1) * most);
  terms.reserve(most);
  origin.reserve(most * most);
  units.reserve(states);
}

Index Diffuse::packed_size() const {
  if (count() == 0) return 0;
  Index size = diffuse_scalars;
  for (const Matrix* part : matrices_of(*this)) size += part->rows() * part->cols();
  return size;
}

void Diffuse::pack(Vector target) const {
  if (count() == 0) return;
  double* next = target.data();
  for (const Index scalar : {count(), origin.rows(), age, Index{proper}, Index{regular}})
    *next++ = static_cast<double>(scalar);
  for (const Matrix* part : matrices_of(*this)) {
    copy(*part, {next, part->rows(), part->cols(), part->rows()});
    next += part->rows() * part->cols();
  }
}

void Diffuse::unpack(Index states, ConstVector source) {
  W.reshape(states, 0);
  if (source.empty()) return;
  const auto require = [](bool holds) {
    if (!holds) fail(Failure::argument, "sums is damaged: its diffuse part is not that of any filter");
  };
  require(source.size() >= diffuse_scalars);
  const double* next = source.data();
  const auto scalar = [&](Index most) {
    require(*next >= 0.0 && *next <= static_cast<double>(most) && *next == std::floor(*next));
    return static_cast<Index>(*next++);
  };
  const Index d = scalar(source.size());
  const Index origins = scalar(source.size());
  require(origins >= d && source.size() == diffuse_scalars + (states + d + 2 + origins) * d + states);
  age = scalar(Index{1} << 53);
  proper = scalar(1) == 1;
  regular = scalar(1) == 1;
  W.reshape(states, d);
  information.reshape(d + 1, d);
  terms.reshape(d, 1);
  origin.reshape(origins, d);
  units.reshape(states, 1);
  for (Matrix* part : matrices_of(*this)) {
    copy({next, part->rows(), part->cols(), part->rows()}, *part);
    next += part->rows() * part->cols();
  }
  require(is_lower_triangular(information));
  for (Index j = 0; j < d; ++j) require(terms(j, 0) >= 0.0 && information(j, j) >= 0.0);
  for (Index i = 0; i < states; ++i) require(units(i, 0) > 0.0);
}

void Belief::reserve(Index n) {
  mean.reserve(n);
  probe.reserve(3 * n);
  diffuse.reserve(n);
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
