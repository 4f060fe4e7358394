// A whole step, for simd.cpp to compile once for each instruction set.
//
// A small one is bound by latency, and by the traffic through memory between its parts. So an array of up to
// three vectors of rows stays in registers from the product to the guard, and the mean rides along as one
// more column.
#if defined(DKF_KERNELS_STEP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DKF_KERNELS_STEP_INL_H
#undef DKF_KERNELS_STEP_INL_H
#else
#define DKF_KERNELS_STEP_INL_H
#endif

#include <algorithm>

#include "kernels/sweep-inl.h"

HWY_BEFORE_NAMESPACE();
namespace dkf::kernels::HWY_NAMESPACE {

template <Index vectors, Index width>
struct SmallArray {
  // An implicit constructor would be compiled without the instruction set, which NEON vectors refuse.
  HWY_INLINE SmallArray() {}

  Vec d[vectors][width];
  Vec b[vectors];
  // For the guard.
  Vec pivots[vectors];
  Vec kept[vectors];
  Vec moved[vectors];
  Vec squares;
  double* whitened;
};

// d = [K L, extra, 0]
template <Index vectors, Index width>
HWY_INLINE void load(const Sweep& task, Index top, SmallArray<vectors, width>& array) {
  if constexpr (vectors * width > 20) {  // too many sums for the registers
    alignas(Buffer::alignment) double strips[vectors][width][N];
    gather(task, top, &strips[0][0][0], width);
    DKF_UNROLL for (Index v = 0; v < vectors; ++v) {
      DKF_UNROLL for (Index j = 0; j < width; ++j) array.d[v][j] = hn::Load(tag, strips[v][j]);
    }
    return;
  }
  const Index n = task.L.cols();
  const double* columns[width];
  DKF_UNROLL for (Index j = 0; j < width; ++j) {
    columns[j] = j < n ? task.L.data() + j * task.L.ld() : zeros;
    const double* start = j >= n && j < task.width() ? &task.extra(top, j - n) : zeros;
    DKF_UNROLL for (Index v = 0; v < vectors; ++v) array.d[v][j] = hn::Load(tag, start + v * N);
  }
  const double* K = task.K.data() + top;
  for (Index k = 0; k < n; ++k, K += task.K.ld()) {
    DKF_UNROLL for (Index j = 0; j < width; ++j) {
      const Vec entry = hn::Set(tag, columns[j][k]);
      DKF_UNROLL for (Index v = 0; v < vectors; ++v) array.d[v][j] =
          hn::MulAdd(hn::Load(tag, K + v * N), entry, array.d[v][j]);
    }
  }
}

// Reflects by the row in lane k of vector `own`, and leaves the new column of the factor in g, which held
// that of T.
template <Index own, Index vectors, Index width>
HWY_INLINE void reflect_in_place(Index k, double alpha, Vec (&g)[vectors], Vec& by_pivot,
                                 SmallArray<vectors, width>& array) {
  Vec(&pivot)[width] = array.d[own];
  const Vec own_s = products(pivot, pivot, k);
  Vec xx = broadcast(own_s, k);
  if constexpr (width <= 8) {  // summing it again is sooner than that broadcast
    Vec x[width];
    DKF_UNROLL for (Index j = 0; j < width; ++j) x[j] = broadcast(pivot[j], k);
    xx = products(x, pivot, k);
  }
  if (HWY_UNLIKELY(hn::GetLane(xx) < negligible)) {
    by_pivot = hn::Set(tag, 1.0 / alpha);
    array.moved[own] = hn::Add(array.moved[own], hn::IfThenElseZero(only_lane(k), xx));
    array.pivots[own] = hn::IfThenElse(only_lane(k), hn::Set(tag, alpha * alpha), array.pivots[own]);
    return;
  }
  const Reflection h = reflection_of(alpha, xx);
  constexpr Index registers = (vectors - own + 1) * width + 1;
  Vec t[vectors];
  Index lane = again<registers>(k);
  DKF_UNROLL for (Index v = own; v < vectors; ++v) {
    const Vec s = v == own ? own_s : products(array.d[v], pivot, lane);
    t[v] = v == own ? hn::IfThenElseZero(from_lane(k + 1), multiplier(h, g[v], s)) : multiplier(h, g[v], s);
    g[v] = v == own ? hn::IfThenElseZero(from_lane(k), reflected(h, g[v], s)) : reflected(h, g[v], s);
  }
  lane = again<registers>(k);
  DKF_UNROLL for (Index j = 0; j < width; ++j) {
    const Vec x = broadcast(pivot[j], lane);
    DKF_UNROLL for (Index v = own; v < vectors; ++v) array.d[v][j] = hn::NegMulAdd(t[v], x, array.d[v][j]);
  }
  DKF_UNROLL for (Index v = own; v < vectors; ++v) array.moved[v] =
      hn::MulAdd(hn::Mul(t[v], xx), t[v], array.moved[v]);
  by_pivot = h.by_beta;
  array.pivots[own] = hn::IfThenElse(only_lane(k), h.square, array.pivots[own]);
}

// Takes the pivots in vector `own`, and then those after it.
template <Index own, Index vectors, Index width>
HWY_INLINE void reduce_small(const Sweep& task, Index top, SmallArray<vectors, width>& array) {
  const Index start = top + own * N;
  const Index first_state = task.first_state();
  const Index from = own == 0 ? task.first() : start;
  const Index to = std::min(start + N, task.partial ? first_state : task.height());
  const Index t_col = task.T.ld();
  const Index result_col = task.result.ld();
  const bool* skip = task.skip == nullptr ? nullptr : task.skip + (from - task.first());
  const double* column = task.T.data() + from * t_col + top;
  double* result = task.result.data() + from * result_col + top;
  for (Index row = from; row < to; ++row, column += t_col, result += result_col) {
    const Index k = row - start;
    Vec g[vectors];
    DKF_UNROLL for (Index v = 0; v < vectors; ++v) g[v] =
        v < own ? hn::Zero(tag) : hn::Load(tag, column + v * N);
    if (skip != nullptr && row < first_state && skip[row - from]) {
      DKF_UNROLL for (Index v = 0; v < vectors; ++v) hn::Store(hn::Zero(tag), tag, result + v * N);
      array.moved[own] = hn::IfThenZeroElse(only_lane(k), array.moved[own]);
      continue;
    }
    Vec by_pivot;
    reflect_in_place<own>(k, column[row - top], g, by_pivot, array);
    DKF_UNROLL for (Index v = 0; v < vectors; ++v) hn::Store(g[v], tag, result + v * N);
    if (row < first_state) {
      const Vec innovation = hn::Mul(broadcast(array.b[own], k), by_pivot);
      DKF_UNROLL for (Index v = own; v < vectors; ++v) array.b[v] =
          hn::NegMulAdd(g[v], innovation, array.b[v]);
      array.squares = hn::MulAdd(innovation, innovation, array.squares);
      *array.whitened++ = hn::GetLane(innovation);
    } else {
      DKF_UNROLL for (Index v = own; v < vectors; ++v) array.kept[v] = hn::MulAdd(g[v], g[v], array.kept[v]);
    }
  }
  if constexpr (own + 1 < vectors) reduce_small<own + 1>(task, top, array);
}

template <Index vectors, Index width>
HWY_NOINLINE double small_step(const Sweep& task, const Mean& mean) {
  const Index top = task.height() - vectors * N;
  SmallArray<vectors, width> array;
  load(task, top, array);
  mean_product(task.K, mean, top, array.b);
  DKF_UNROLL for (Index v = 0; v < vectors; ++v) {
    array.pivots[v] = hn::Set(tag, 1.0);
    array.kept[v] = array.moved[v] = hn::Zero(tag);
  }
  array.squares = hn::Zero(tag);
  array.whitened = mean.whitened;
  reduce_small<0>(task, top, array);
  if (task.partial) {
    DKF_UNROLL for (Index j = 0; j < width; ++j) {
      if (j == task.states) break;
      DKF_UNROLL for (Index v = 0; v < vectors; ++v) {
        hn::Store(array.d[v][j], tag, &task.result(top + v * N, task.first_state() + j));
        array.kept[v] = hn::MulAdd(array.d[v][j], array.d[v][j], array.kept[v]);
      }
    }
  }
  bool passed = true;
  Vec probe = hn::Zero(tag);
  DKF_UNROLL for (Index v = 0; v < vectors; ++v) {
    hn::Store(array.b[v], tag, mean.result + top + v * N);
    probe = hn::MulAdd(array.b[v], hn::Zero(tag), probe);
    passed &= passes(task, top + v * N, array.pivots[v], array.kept[v], array.moved[v]);
  }
  return passed ? unless_failed(probe, hn::GetLane(array.squares)) : failed;
}

// Substitutes by [Σ; X] in mean.result.
HWY_INLINE double condition_mean(const Sweep& task, const Mean& mean) {
  const Index top = whole_vectors(task.first());
  const Index height = task.height();
  double* b = mean.result;
  Vec probe = hn::Zero(tag);
  double squares = 0.0;
  double* whitened = mean.whitened;
  for (Index row = task.first(); row < task.first_state(); ++row) {
    if (task.skips(row)) continue;
    const double* column = task.result.col(row).data();
    const double innovation = b[row] * (1.0 / column[row]);
    for (Index i = whole_vectors(row + 1); i < height; i += N) {
      hn::Store(hn::NegMulAdd(hn::Load(tag, column + i), hn::Set(tag, innovation), hn::Load(tag, b + i)), tag,
                b + i);
    }
    *whitened++ = innovation;
    squares += innovation * innovation;
  }
  for (Index i = top; i < height; i += N) probe = hn::MulAdd(hn::Load(tag, b + i), hn::Zero(tag), probe);
  return unless_failed(probe, squares);
}

HWY_NOINLINE static double large_step(const Sweep& task, const Mean& mean, Workspace& work) {
  Vec probe = hn::Zero(tag);
  store_mean_product(task.K, mean, whole_vectors(task.first()), probe);
  return sweep(task, work) ? condition_mean(task, mean) : failed;
}

template <Index vectors>
HWY_INLINE double step_of(const Sweep& task, const Mean& mean, Workspace& work) {
  const Index width = task.width();
  if (width <= 2) return small_step<vectors, 2>(task, mean);
  if (width <= 4) return small_step<vectors, 4>(task, mean);
  if constexpr (N >= 4) {
    if (width <= 6) return small_step<vectors, 6>(task, mean);
    if (width <= 8) return small_step<vectors, 8>(task, mean);
  }
  if constexpr (N == lanes && vectors > 1) {
    if (width <= 10) return small_step<vectors, 10>(task, mean);
    if (width <= 13) return small_step<vectors, 13>(task, mean);
    if (width <= 16) return small_step<vectors, 16>(task, mean);
  }
  return large_step(task, mean, work);
}

static double step(const Sweep& task, const Mean& mean, Workspace& work) {
  const Index rows = task.innovations + task.states;
  if (rows == 0 || rows > 3 * N || task.U.rows() > 0) return large_step(task, mean, work);
  return rows <= N       ? step_of<1>(task, mean, work)
         : rows <= 2 * N ? step_of<2>(task, mean, work)
                         : step_of<3>(task, mean, work);
}

}  // namespace dkf::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
