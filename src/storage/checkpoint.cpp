#include "storage/checkpoint.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <limits>
#include <optional>
#include <utility>

#include "filter/estimate.h"
#include "linalg/dense.h"
#include "linalg/error.h"
#include "linalg/tolerances.h"
#include "storage/checkpoint_1_1.h"
#include "storage/thresholds.h"

namespace dkf {
namespace {

constexpr Index basic_count = 4;
constexpr Index fixed_count = 8;
constexpr Index tail_format = 3;
constexpr Index old_tail_header = 7;  // of format 2
constexpr Index tail_header = old_tail_header + 2 + 2 * (2 + std::tuple_size_v<decltype(Inaccuracy::places)>);
constexpr double largest_whole = 0x1p53;

// Null unless H∞ has inflated the belief.
const Belief* uninflated(const Filter& filter) {
  const Belief& plain = filter.last_outcome().belief;
  return &plain == &filter.belief() ? nullptr : &plain;
}

Index first_format_count(const Filter& filter) {
  const Index n = filter.belief().states();
  const Index r = filter.belief().rounding.rows();
  return fixed_count + r * r + (uninflated(filter) != nullptr ? n * n : 0);
}

// The sizes in the tail's header.
struct Tail {
  Index probe = 0;
  Index unknown = 0;
  std::array<Index, 2> diffuse{};
  Index header = tail_header;

  [[nodiscard]] Index size(Index n) const {
    Index total = header + n * probe + (diffuse[0] > 0 ? n * (2 + unknown) : 0);
    for (const Index packed : diffuse) total += packed > 0 ? n + n * n + packed : 0;
    return total;
  }
};

Tail tail_of(const Filter& filter) {
  const Belief& belief = filter.belief();
  const Belief* plain = uninflated(filter);
  return {belief.probe.empty() ? 0 : belief.probe.cols(),
          belief.N.cols(),
          {belief.diffuse.packed_size(), plain != nullptr ? plain->diffuse.packed_size() : 0}};
}

// Hands out the entries of an array in turn.
template <class T>
class Cursor {
 public:
  explicit Cursor(Span<T> all) : all_(all) {}
  View<T> take(Index rows, Index cols) {
    return {all_.part(std::exchange(next_, next_ + rows * cols), rows * cols).data(), rows, cols, rows};
  }
  void put(std::initializer_list<double> values) {
    for (const double value : values) all_[next_++] = value;
  }
  void put(ConstMatrixView matrix) { copy(matrix, take(matrix.rows(), matrix.cols())); }
  Index whole_number(double most, double least = 0.0) {
    const double value = all_[next_++];
    if (!(value >= least && value <= most && value == std::floor(value)))
      fail(Failure::argument, "sums(", next_, ") = ", value, " must be a whole number from ", least, " to ",
           most);
    return static_cast<Index>(value);
  }
  double number() { return all_[next_++]; }
  [[nodiscard]] Index left() const { return all_.size() - next_; }

 private:
  Span<T> all_;
  Index next_ = 0;
};

enum Flag : unsigned { inaccurate = 1, graded = 2, rough = 4, deferred = 8 };

void store_inaccuracy(const Inaccuracy& inaccuracy, Cursor<double>& out) {
  const Inaccuracy stored = inaccuracy ? inaccuracy : Inaccuracy{};
  out.put(
      {static_cast<double>(stored.cause), std::min(stored.condition, std::numeric_limits<double>::max())});
  for (const std::int16_t place : stored.places) out.put({static_cast<double>(place)});
}

Inaccuracy restored_inaccuracy(Cursor<const double>& in) {
  constexpr double most = std::numeric_limits<std::int16_t>::max();
  Inaccuracy result{static_cast<Cause>(in.whole_number(static_cast<double>(Cause::near_redundancy))),
                    in.number()};
  for (std::int16_t& place : result.places) place = static_cast<std::int16_t>(in.whole_number(most, -most));
  return result;
}

void store_tail(const Filter& filter, Cursor<double>& out) {
  const Belief& belief = filter.belief();
  const Sums& sums = filter.sums();
  const Tail tail = tail_of(filter);
  for (const Index entry : {tail_format, Index{belief.graded ? graded : 0U}, tail.probe, tail.unknown,
                            tail.diffuse[0], tail.diffuse[1]})
    out.put({static_cast<double>(entry)});
  out.put({sums.totals.log_likelihood, sums.totals.residual,
           static_cast<double>(sums.totals.degrees_of_freedom)});
  store_inaccuracy(sums.inaccuracy, out);
  store_inaccuracy(sums.start, out);
  out.put(belief.probe);
  if (belief.diffuse.count() == 0) return;
  with_resolved(filter, [&](const Resolved& resolved, Workspace&) {
    out.put(resolved.mean);
    row_norms(resolved.factor, out.take(belief.states(), 1).col(0));
  });
  out.put(belief.N);
  for (const Belief* each : {&belief, uninflated(filter)}) {
    if (each == nullptr) continue;
    out.put(each->mean);
    out.put(each->L);
    each->diffuse.pack(out.take(each->diffuse.packed_size(), 1).col(0));
  }
}

// Users may change a belief before they restore its sums. A new mean moves the diffuse belief with it, and a
// new factor takes its place. Printing an array is no change. Returns whether the diffuse part stands.
template <class Unpack>
bool restore_diffuse(const Tail& tail, Cursor<const double>& in, Unpack unpack, Progress& progress) {
  const auto differ = [](double a, double b) { return std::abs(a - b) > tolerance::printed * std::abs(b); };
  const Belief given = progress.inflated ? *progress.inflated : progress.belief;
  const Index n = given.states();
  const ConstMatrixView mean = in.take(n, 1);
  const ConstMatrixView deviation = in.take(n, 1);
  const ConstMatrixView N = in.take(n, tail.unknown);
  for (Index i = 0; i < n; ++i) {
    if (differ(row_norm(given.L, i), deviation(i, 0))) return false;
  }
  std::array<Belief*, 2> beliefs{&progress.belief, nullptr};
  if (progress.inflated) beliefs = {&*progress.inflated, &progress.belief};
  for (std::size_t k = 0; k < 2 && beliefs.at(k) != nullptr; ++k) {
    Belief& belief = *beliefs.at(k);
    belief.mean.assign(in.take(n, 1));
    belief.L.assign(in.take(n, n));
    belief.triangular = is_lower_triangular(belief.L);
    belief.N.assign(N);
    unpack(in.take(tail.diffuse.at(k), 1).col(0), belief);
    for (Index i = 0; i < n; ++i) {
      if (std::abs(given.mean(i, 0) - mean(i, 0)) > tolerance::contradiction * std::abs(mean(i, 0)))
        belief.mean(i, 0) += given.mean(i, 0) - mean(i, 0);
    }
  }
  return true;
}

[[noreturn]] void refuse_count(Index count, Index n) {
  fail(Failure::size, "sums has a size of ", count,
       "; it must be 4, or what dkf_filter_get_sums gave for a state with ", n,
       " entries; set the belief first");
}

void require_finite(ConstVector sums) {
  for (Index i = 0; i < sums.size(); ++i) {
    if (!std::isfinite(sums[i]))
      fail(Failure::not_finite, "sums is not finite: sums(", i + 1, ") = ", sums[i]);
  }
}

void restore_tail(ConstVector sums, Cursor<const double>& in, const Filter& filter, Progress& progress) {
  const Index n = progress.belief.states();
  const Index size = in.left();
  if (size < old_tail_header) refuse_count(sums.size(), n);
  const double format = in.number();
  const bool old = format == 2.0;
  if (!old && format != static_cast<double>(tail_format))
    fail(Failure::argument, "sums is of format ", format, ", which this release does not know");
  const auto flags =
      static_cast<unsigned>(in.whole_number(old ? 2.0 * double{deferred} - 1.0 : double{graded}));
  const auto most = static_cast<double>(size);
  const Tail tail{in.whole_number(3.0),
                  in.whole_number(static_cast<double>(n)),
                  {in.whole_number(most), in.whole_number(most)},
                  !old ? tail_header : old_tail_header + ((flags & deferred) != 0 ? 2 : 0)};
  const bool fits =
      tail.probe % 3 == 0 && (tail.diffuse[1] > 0) == (tail.diffuse[0] > 0 && progress.inflated);
  if (!fits || tail.size(n) != size) refuse_count(sums.size(), n);
  require_finite(sums);

  Totals totals = progress.sums.totals;
  totals.log_likelihood = in.number();
  double log_stretch = 0.0;
  if (old) {
    constexpr double condition = 1.0 / tolerance::half_the_digits;  // the least that gave a notice
    if ((flags & inaccurate) != 0) progress.sums.inaccuracy = {Cause::rounding_growth, condition};
    if ((flags & rough) != 0) progress.sums.start = {Cause::ill_conditioned_start, condition};
    if ((flags & deferred) != 0) log_stretch = in.take(2, 1)(0, 0);
  } else {
    totals.residual = in.number();
    totals.degrees_of_freedom = in.whole_number(largest_whole, -most);
    progress.sums.inaccuracy = restored_inaccuracy(in);
    progress.sums.start = restored_inaccuracy(in);
  }
  progress.belief.graded = (flags & graded) != 0;
  progress.belief.probe.assign(in.take(tail.probe > 0 ? n : 0, tail.probe));
  if (progress.inflated) {
    progress.inflated->graded = progress.belief.graded;
    progress.inflated->probe = progress.belief.probe;
  }

  filter.with_trial([&](const Filter::Trial& trial) {
    System& system = trial.stepper.system();
    Index free = 0;
    const auto unpack = [&](ConstVector packed, Belief& belief) {
      if (old) {
        free = unpack_weak(packed, system, belief, trial.work);
      } else {
        belief.diffuse.unpack(n, packed);
      }
    };
    if (tail.diffuse[0] > 0 && restore_diffuse(tail, in, unpack, progress)) {
      totals.add(0.0, -free, 0.0);
      progress.sums.totals = totals;
    }
    if (log_stretch != 0.0 && !progress.inflated) open_deferred(log_stretch, system, progress, trial.work);
  });
}

}  // namespace

Index sums_count(const Filter& filter) {
  const Tail tail = tail_of(filter);
  const Sums& sums = filter.sums();
  const bool needed =
      filter.belief().graded || sums.inaccuracy || sums.start || tail.probe + tail.diffuse[0] > 0;
  return first_format_count(filter) + (needed ? tail.size(filter.belief().states()) : 0);
}

void store_sums(const Filter& filter, Vector sums) {
  if (sums.size() != sums_count(filter) && sums.size() != first_format_count(filter))
    fail(Failure::size, "sums has a size of ", sums.size(), " but must have ", sums_count(filter));
  const Sums& own = filter.sums();
  const Belief& belief = filter.belief();
  const Belief* plain = uninflated(filter);
  Cursor out(sums);
  const Score score = score_of(filter);
  out.put({static_cast<double>(own.time), score.residual, static_cast<double>(score.degrees_of_freedom),
           score.log_likelihood, own.under_hinfinity ? 1.0 : 0.0, static_cast<double>(belief.rounding.rows()),
           plain != nullptr ? static_cast<double>(belief.states()) : 0.0,
           static_cast<double>(belief.unknown_inputs)});
  out.put(belief.rounding);
  if (plain != nullptr)
    filter.with_scratch([&](Workspace& work) { out.put(square_factor(resolve(*plain, work), work)); });
  if (out.left() > 0) store_tail(filter, out);
}

void restore_sums(ConstVector sums, Filter& filter) {
  const Index n = filter.belief().states();
  const Index largest = fixed_count + tail_header + 64 * (n + 1) * (n + 1);
  if (sums.size() != basic_count && (sums.size() < fixed_count || sums.size() > largest))
    refuse_count(sums.size(), n);
  require_finite(sums.part(0, std::min(sums.size(), fixed_count)));
  if (sums[1] < 0.0)
    fail(Failure::argument, "sums(2) = ", sums[1], " is the residual, and must not be negative");
  Cursor in(sums);
  Progress progress{filter.belief(),
                    std::nullopt,
                    {in.whole_number(largest_whole),
                     {in.number(), in.whole_number(largest_whole), in.number()},
                     filter.sums().under_hinfinity}};
  if (sums.size() == basic_count) {
    // The given totals already have the remainder of any diffuse part.
    const Remainder remainder = remainder_of(filter);
    progress.sums.totals.add(-remainder.squares, -remainder.innovations, -remainder.log_jacobian);
    return filter.resume(progress);
  }

  progress.belief =
      filter.with_scratch([&](Workspace& work) { return without_diffuse(filter.belief(), work); });
  progress.belief.probe.reshape(0, 0);
  progress.belief.graded = false;

  progress.sums.under_hinfinity = in.whole_number(1.0) == 1;
  const Index r = in.whole_number(static_cast<double>(n));
  const Index h = in.whole_number(static_cast<double>(n));
  progress.belief.unknown_inputs = in.whole_number(static_cast<double>(n));
  if ((r != 0 && r != n) || (h != 0 && h != n) || in.left() < r * r + h * h) refuse_count(sums.size(), n);
  require_finite(sums.part(0, fixed_count + r * r + h * h));
  progress.belief.rounding.assign(in.take(r, r));
  if (h > 0) {
    progress.inflated = progress.belief;
    progress.belief.L.assign(in.take(h, h));
    progress.belief.triangular = is_lower_triangular(progress.belief.L);
  }
  if (in.left() > 0) restore_tail(sums, in, filter, progress);
  filter.resume(progress);
}

void check_belief_size(const Filter& filter, Index states, Index directions) {
  const Shape& shape = filter.shape();
  if (states != shape.before() && states != shape.after()) {
    fail(Failure::size, "mean has ", states, " entries but the model's state has ", shape.before(),
         " before a step and ", shape.after(), " after");
  }
  if (directions > states) fail(Failure::size, "N has ", directions, " columns but only ", states, " rows");
}

void restore_belief(Matrix mean, Matrix L, Matrix N, Filter& filter) {
  const Shape& shape = filter.shape();
  const Index n = mean.rows();
  const Index rank = filter.with_scratch(
      [&](Workspace& work) { return reveal(tracked(N, work), work.vector(n), work).rank(); });
  if (rank < N.cols())
    fail(Failure::argument, "N has ", N.cols(), " columns but their rank is ", rank,
         "; they must be independent");
  const bool triangular = is_lower_triangular(L);
  filter.reset({std::move(mean), std::move(L), std::move(N), Matrix(),
                n == shape.before() ? shape.d_before : shape.d_after, triangular});
}

}  // namespace dkf
