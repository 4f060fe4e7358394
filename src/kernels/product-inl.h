// Products of matrices and with the mean, for simd.cpp to compile once for each instruction set.
#if defined(DKF_KERNELS_PRODUCT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DKF_KERNELS_PRODUCT_INL_H
#undef DKF_KERNELS_PRODUCT_INL_H
#else
#define DKF_KERNELS_PRODUCT_INL_H
#endif

#include <algorithm>

#include <hwy/highway.h>

#include "kernels/kernels.h"

HWY_BEFORE_NAMESPACE();
namespace dkf::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, lanes>;
using Vec = hn::Vec<Tag>;
inline constexpr Tag tag;
inline constexpr Index N = static_cast<Index>(hn::MaxLanes(tag));
// A tile of three vectors by N columns, with its operands, just fits the registers of AVX2 and AVX-512.
inline constexpr Index tile_vectors = 3;

// The rows in the whole vectors among so many.
inline Index whole_vectors(Index rows) { return rows & -N; }

// C = A B. Vector v of column j of C is at c + v c_vector + j c_col.
struct Product {
  const double* a;
  Index a_col;
  const double* b;
  Index b_row;
  Index b_col;
  Index inner;
  bool lower;  // B is lower triangular
  double* c;
  Index c_vector;
  Index c_col;
};

template <Index vectors, Index cols>
HWY_INLINE void product_tile(const Product& p, Index v0, Index j0) {
  Vec sum[vectors][cols];
  DKF_UNROLL for (Index v = 0; v < vectors; ++v) {
    DKF_UNROLL for (Index j = 0; j < cols; ++j) sum[v][j] = hn::Zero(tag);
  }
  const Index k0 = p.lower ? j0 : 0;
  const double* a = p.a + v0 * N + k0 * p.a_col;
  const double* b = p.b + k0 * p.b_row + j0 * p.b_col;
  for (Index k = k0; k < p.inner; ++k, a += p.a_col, b += p.b_row) {
    Vec left[vectors];
    DKF_UNROLL for (Index v = 0; v < vectors; ++v) left[v] = hn::LoadU(tag, a + v * N);
    DKF_UNROLL for (Index j = 0; j < cols; ++j) {
      const Vec right = hn::Set(tag, b[j * p.b_col]);
      DKF_UNROLL for (Index v = 0; v < vectors; ++v) sum[v][j] = hn::MulAdd(left[v], right, sum[v][j]);
    }
  }
  double* c = p.c + v0 * p.c_vector + j0 * p.c_col;
  const Index c_vector = p.c_vector;
  const Index c_col = p.c_col;
  DKF_UNROLL for (Index v = 0; v < vectors; ++v) {
    DKF_UNROLL for (Index j = 0; j < cols; ++j) hn::StoreU(sum[v][j], tag, c + v * c_vector + j * c_col);
  }
}

template <Index vectors, Index cols>
HWY_INLINE void product_row(const Product& p, Index v0, Index j0, Index total) {
  for (; j0 + cols <= total; j0 += cols) product_tile<vectors, cols>(p, v0, j0);
  if constexpr (cols > 1) product_row<vectors, cols / 2>(p, v0, j0, total);
}

HWY_NOINLINE static void product(const Product& p, Index vectors, Index cols) {
  constexpr Index wide = std::max(N, Index{4});
  Index v = 0;
  for (; v + tile_vectors <= vectors && vectors - v != 4; v += tile_vectors)
    product_row<tile_vectors, wide>(p, v, 0, cols);
  for (; v + 2 <= vectors; v += 2) product_row<2, wide>(p, v, 0, cols);
  if (v < vectors) product_row<1, wide>(p, v, 0, cols);
}

static void multiply(ConstMatrixView A, ConstMatrixView B, Op op_b, MatrixView C) {
  if (A.empty() || C.empty()) return plain.multiply(A, B, op_b, C);
  if (C.rows() < N) return narrower(N).multiply(A, B, op_b, C);
  const bool transposed = op_b == Op::transposed;
  Product p{A.data(), A.ld(), B.data(), transposed ? B.ld() : 1, transposed ? 1 : B.ld(), A.cols(), false,
            C.data(), N,      C.ld()};
  product(p, C.rows() / N, C.cols());
  if (C.rows() % N == 0) return;
  p.a += C.rows() - N;  // the last vector overlaps the one before
  p.c += C.rows() - N;
  product(p, 1, C.cols());
}

static void multiply_by_lower(ConstMatrixView A, ConstMatrixView L, MatrixView C) {
  product({A.data(), A.ld(), L.data(), 1, L.ld(), A.cols(), true, C.data(), N, C.ld()}, C.rows() / N,
          C.cols());
}

// Adds A x to `vectors` sums, each split in two to halve the chain of dependent operations.
template <Index vectors>
HWY_INLINE void accumulate(const double* a, Index ld, ConstVector x, Vec (&even)[vectors],
                           Vec (&odd)[vectors]) {
  Index j = 0;
  for (; j + 2 <= x.size(); j += 2, a += 2 * ld) {
    DKF_UNROLL for (Index v = 0; v < vectors; ++v) {
      even[v] = hn::MulAdd(hn::Load(tag, a + v * N), hn::Set(tag, x[j]), even[v]);
      odd[v] = hn::MulAdd(hn::Load(tag, a + ld + v * N), hn::Set(tag, x[j + 1]), odd[v]);
    }
  }
  if (j == x.size()) return;
  DKF_UNROLL for (Index v = 0; v < vectors; ++v) {
    even[v] = hn::MulAdd(hn::Load(tag, a + v * N), hn::Set(tag, x[j]), even[v]);
  }
}

// K [x; data], in `vectors` vectors from this row on.
template <Index vectors>
HWY_INLINE void mean_product(const ConstMatrixView& K, const Mean& mean, Index row, Vec (&b)[vectors]) {
  Vec odd[vectors];
  DKF_UNROLL for (Index v = 0; v < vectors; ++v) b[v] = odd[v] = hn::Zero(tag);
  // The data go first: they do not wait for the step before.
  accumulate(K.data() + row + mean.x.size() * K.ld(), K.ld(), mean.data, b, odd);
  accumulate(K.data() + row, K.ld(), mean.x, b, odd);
  DKF_UNROLL for (Index v = 0; v < vectors; ++v) b[v] = hn::Add(b[v], odd[v]);
}

// Stores that product. Adds zero times it to `probe`, which thus turns NaN if it is not finite.
template <Index vectors>
HWY_INLINE void store_mean_tile(const ConstMatrixView& K, const Mean& mean, Index row, Vec& probe) {
  Vec b[vectors];
  mean_product(K, mean, row, b);
  DKF_UNROLL for (Index v = 0; v < vectors; ++v) {
    hn::Store(b[v], tag, mean.result + row + v * N);
    probe = hn::MulAdd(b[v], hn::Zero(tag), probe);
  }
}

// The same for all rows from this one on.
template <Index vectors = mean_tile / lanes>
HWY_INLINE void store_mean_product(const ConstMatrixView& K, const Mean& mean, Index row, Vec& probe) {
  for (; row + vectors * N <= K.rows(); row += vectors * N) store_mean_tile<vectors>(K, mean, row, probe);
  if constexpr (vectors > 1) store_mean_product<vectors - 1>(K, mean, row, probe);
}

HWY_INLINE double unless_failed(Vec probe, double squares) {
  return hn::AllTrue(tag, hn::Eq(probe, hn::Zero(tag))) ? squares : failed;
}

static double respond(const ConstMatrixView& response, Index first, Index innovations, const Mean& mean) {
  Vec probe = hn::Zero(tag);
  store_mean_product(response, mean, whole_vectors(first), probe);
  double squares = 0.0;
  for (Index k = 0; k < innovations; ++k) {
    const double innovation = mean.whitened[k] = mean.result[first + k];
    squares += innovation * innovation;
  }
  return unless_failed(probe, squares);
}

}  // namespace dkf::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
