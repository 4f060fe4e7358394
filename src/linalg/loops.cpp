#include "linalg/loops.h"

#include <array>

#include "linalg/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "linalg/loops.cpp"
#include <hwy/foreach_target.h>  // must come before highway.h
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dkf::vector_loops::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Full = hn::CappedTag<double, 8>;
inline constexpr Index N = static_cast<Index>(hn::MaxLanes(Full()));
template <Index count>
using Count = std::integral_constant<Index, count>;

// Covers the entries from i to `count` by calls of body(tag, vectors, first entry): with `most` vectors at a
// time, then with fewer, and then with ever narrower ones.
template <Index most = 1, Index lanes = N, class Body>
HWY_INLINE void cover(Index count, Body body, Index i = 0) {
  for (; i + most * lanes <= count; i += most * lanes) body(hn::CappedTag<double, lanes>(), Count<most>(), i);
  if constexpr (most > 1) cover<most / 2, lanes>(count, body, i);
  if constexpr (most == 1 && lanes > 1) cover<1, lanes / 2>(count, body, i);
}

void add(Index count, double a, const double* x, double* y) {
  cover(count, [=](auto d, auto, Index i) HWY_ATTR {
    hn::StoreU(hn::MulAdd(hn::Set(d, a), hn::LoadU(d, x + i), hn::LoadU(d, y + i)), d, y + i);
  });
}

double dot(Index count, const double* x, const double* y) {
  constexpr Index chains = 4;
  const Full d;
  hn::Vec<Full> sums[chains] = {hn::Zero(d), hn::Zero(d), hn::Zero(d), hn::Zero(d)};
  Index i = 0;
  for (; i + chains * N <= count; i += chains * N) {
    DKF_UNROLL for (Index k = 0; k < chains; ++k) sums[k] =
        hn::MulAdd(hn::LoadU(d, x + i + k * N), hn::LoadU(d, y + i + k * N), sums[k]);
  }
  for (; i + N <= count; i += N) sums[0] = hn::MulAdd(hn::LoadU(d, x + i), hn::LoadU(d, y + i), sums[0]);
  double sum = hn::GetLane(hn::SumOfLanes(d, hn::Add(hn::Add(sums[0], sums[1]), hn::Add(sums[2], sums[3]))));
  for (; i < count; ++i) sum += x[i] * y[i];
  return sum;
}

void widen_range(Index count, const double* x, double& least, double& largest) {
  const Full d;
  auto low = hn::Set(d, least);
  auto high = hn::Set(d, largest);
  const auto include = [&](hn::Vec<Full> entries) HWY_ATTR {
    low = hn::Min(low, hn::IfThenElse(hn::Eq(entries, hn::Zero(d)), hn::Set(d, HUGE_VAL), hn::Abs(entries)));
    high = hn::Max(high, hn::Abs(entries));
  };
  Index i = 0;
  for (; i + N <= count; i += N) include(hn::LoadU(d, x + i));
  for (; i < count; ++i) include(hn::Set(d, x[i]));
  least = hn::GetLane(hn::MinOfLanes(d, low));
  largest = hn::GetLane(hn::MaxOfLanes(d, high));
}

void rotate(Index count, double c, double s, double* x, double* y) {
  cover(count, [=](auto d, auto, Index i) HWY_ATTR {
    const auto first = hn::LoadU(d, x + i);
    const auto second = hn::LoadU(d, y + i);
    hn::StoreU(hn::MulAdd(hn::Set(d, c), first, hn::Mul(hn::Set(d, s), second)), d, x + i);
    hn::StoreU(hn::NegMulAdd(hn::Set(d, s), first, hn::Mul(hn::Set(d, c), second)), d, y + i);
  });
}

// Adds x b to a value and its terms.
template <class D, class V>
HWY_INLINE void accumulate(D d, const double* x, const double* x_terms, double b, double b_terms, V& value,
                           V& terms) {
  const V entry = hn::LoadU(d, x);
  value = hn::MulAdd(entry, hn::Set(d, b), value);
  terms = hn::Max(hn::Max(hn::Mul(hn::LoadU(d, x_terms), hn::Set(d, std::abs(b))),
                          hn::Mul(hn::Abs(entry), hn::Set(d, b_terms))),
                  terms);
}

// Overflow, of the value or of its terms, must not pass for zero.
template <class D, class V>
HWY_INLINE void store_flushed(D d, V value, V terms, double* to_value, double* to_terms) {
  const auto rounding = hn::And(hn::Lt(hn::Abs(value), hn::Mul(terms, hn::Set(d, tolerance::cancellation))),
                                hn::Le(terms, hn::Set(d, std::numeric_limits<double>::max())));
  hn::StoreU(hn::IfThenZeroElse(rounding, value), d, to_value);
  hn::StoreU(hn::IfThenZeroElse(rounding, terms), d, to_terms);
}

void subtract(Index count, double b, double b_terms, TrackedColumn x, TrackedColumn y) {
  cover(count, [=](auto d, auto, Index i) HWY_ATTR {
    auto value = hn::LoadU(d, y.value + i);
    auto terms = hn::LoadU(d, y.terms + i);
    accumulate(d, x.value + i, x.terms + i, -b, b_terms, value, terms);
    store_flushed(d, value, terms, y.value + i, y.terms + i);
  });
}

// The entries of a column of B that are not zero are listed some at a time.
void add_product(double sign, const Tracked& A, const Tracked& B, const Tracked& C) {
  std::array<Index, 32> listed;  // NOLINT(*-member-init): only what is written is read
  for (Index j = 0; j < C.cols(); ++j) {
    const TrackedColumn b{B.value.col(j).data(), B.terms.col(j).data()};
    const TrackedColumn c{C.value.col(j).data(), C.terms.col(j).data()};
    Index end = A.cols();
    while (end > 0 && b.value[end - 1] == 0.0) --end;
    for (Index next = 0; next < end;) {
      Index* last = listed.data();
      for (; next < end && last != listed.data() + listed.size(); ++next) {
        if (b.value[next] != 0.0) *last++ = next;
      }
      cover<4>(C.rows(), [&](auto d, auto tile, Index i) HWY_ATTR {
        constexpr Index vectors = decltype(tile)::value;
        constexpr auto lanes = static_cast<Index>(hn::MaxLanes(decltype(d)()));
        hn::Vec<decltype(d)> value[vectors];
        hn::Vec<decltype(d)> terms[vectors];
        DKF_UNROLL for (Index v = 0; v < vectors; ++v) {
          value[v] = hn::LoadU(d, c.value + i + v * lanes);
          terms[v] = hn::LoadU(d, c.terms + i + v * lanes);
        }
        for (const Index* k = listed.data(); k != last; ++k) {
          DKF_UNROLL for (Index v = 0; v < vectors; ++v)
              accumulate(d, &A.value(i, *k) + v * lanes, &A.terms(i, *k) + v * lanes, sign * b.value[*k],
                         b.terms[*k], value[v], terms[v]);
        }
        DKF_UNROLL for (Index v = 0; v < vectors; ++v) {
          if (next == end) {
            store_flushed(d, value[v], terms[v], c.value + i + v * lanes, c.terms + i + v * lanes);
          } else {
            hn::StoreU(value[v], d, c.value + i + v * lanes);
            hn::StoreU(terms[v], d, c.terms + i + v * lanes);
          }
        }
      });
    }
  }
}

Level best_key(Index count, TrackedColumn x, const Level* row_keys, const PivotScales& scales) {
  constexpr double doubtful = 0x1p-18;       // of its terms
  constexpr Level demotion = 8192 * octave;  // beyond the range of doubles
  const double doubt = scales.wary ? doubtful : 0.0;
  const double least = scales.least;
  const auto keys = [=](auto d, Index i) HWY_ATTR {
    const hn::RebindToSigned<decltype(d)> di;
    const auto size = hn::Abs(hn::LoadU(d, x.value + i));
    const auto terms = hn::LoadU(d, x.terms + i);
    const auto bits = hn::BitCast(hn::RebindToUnsigned<decltype(d)>(), size);
    auto key = hn::Add(hn::BitCast(di, hn::ShiftLeft<Loops::row_bits>(hn::ShiftRight<44>(bits))),
                       hn::LoadU(di, row_keys + i));
    const auto demoted = hn::RebindMask(di, hn::Lt(size, hn::Mul(terms, hn::Set(d, doubt))));
    key = hn::Sub(key, hn::IfThenElseZero(demoted, hn::Set(di, demotion << Loops::row_bits)));
    const auto allowed = hn::RebindMask(di, hn::Gt(size, hn::Mul(terms, hn::Set(d, least))));
    return hn::IfThenElse(allowed, key, hn::Set(di, Loops::no_key));
  };
  const hn::RebindToSigned<Full> di;
  Level best = Loops::no_key;
  if (count < N) {
    for (Index i = 0; i < count; ++i) best = std::max(best, hn::GetLane(keys(hn::CappedTag<double, 1>(), i)));
  } else {
    auto highest = keys(Full(), count - N);
    for (Index i = 0; i + N < count; i += N) highest = hn::Max(highest, keys(Full(), i));
    best = hn::GetLane(hn::MaxOfLanes(di, highest));
  }
  return best == Loops::no_key ? Loops::no_key : best - (1023 * octave << Loops::row_bits);
}

void reflect(const MatrixView& W, ConstIndices columns, const double* v, double tau) {
  cover<8>(W.rows(), [=](auto d, auto tile, Index i) HWY_ATTR {
    constexpr Index vectors = decltype(tile)::value;
    constexpr auto lanes = static_cast<Index>(hn::MaxLanes(decltype(d)()));
    double* first = W.data() + i;
    hn::Vec<decltype(d)> sums[vectors];
    DKF_UNROLL for (Index k = 0; k < vectors; ++k) sums[k] = hn::LoadU(d, first + k * lanes);
    for (const Index j : columns) {
      DKF_UNROLL for (Index k = 0; k < vectors; ++k) sums[k] =
          hn::MulAdd(hn::LoadU(d, first + j * W.ld() + k * lanes), hn::Set(d, v[j]), sums[k]);
    }
    DKF_UNROLL for (Index k = 0; k < vectors; ++k) {
      sums[k] = hn::Mul(sums[k], hn::Set(d, tau));
      hn::StoreU(hn::Sub(sums[k], hn::LoadU(d, first + k * lanes)), d, first + k * lanes);
    }
    for (const Index j : columns) {
      double* column = first + j * W.ld();
      const auto factor = hn::Set(d, v[j]);
      DKF_UNROLL for (Index k = 0; k < vectors; ++k)
          hn::StoreU(hn::NegMulAdd(sums[k], factor, hn::LoadU(d, column + k * lanes)), d, column + k * lanes);
    }
  });
}

void two_largest(const ConstMatrixView& W, double* first, double* second) {
  cover<4>(W.rows(), [=](auto d, auto tile, Index i) HWY_ATTR {
    constexpr Index vectors = decltype(tile)::value;
    constexpr auto lanes = static_cast<Index>(hn::MaxLanes(decltype(d)()));
    hn::Vec<decltype(d)> largest[vectors];
    hn::Vec<decltype(d)> next[vectors];
    DKF_UNROLL for (Index k = 0; k < vectors; ++k) largest[k] = next[k] = hn::Zero(d);
    for (Index j = 0; j < W.cols(); ++j) {
      DKF_UNROLL for (Index k = 0; k < vectors; ++k) {
        const auto size = hn::Abs(hn::LoadU(d, &W(i, j) + k * lanes));
        next[k] = hn::Max(next[k], hn::Min(largest[k], size));
        largest[k] = hn::Max(largest[k], size);
      }
    }
    DKF_UNROLL for (Index k = 0; k < vectors; ++k) {
      hn::StoreU(largest[k], d, first + i + k * lanes);
      hn::StoreU(next[k], d, second + i + k * lanes);
    }
  });
}

constexpr Loops all{add, dot, widen_range, rotate, subtract, add_product, best_key, reflect, two_largest};

}  // namespace dkf::vector_loops::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dkf {

const Loops& loops() {
  using namespace vector_loops;
  static const Loops& best = best_of<Loops>(hwy::SupportedTargets(), {DKF_FOR_EACH_TARGET(all)});
  return best;
}

}  // namespace dkf
#endif
