#include "linalg/elimination.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <tuple>
#include <utility>

#include "linalg/dense.h"
#include "linalg/error.h"
#include "linalg/loops.h"

namespace dkf {
namespace {

// The leading columns are updated at each pivot, since the next is sought among them. A pivot's column then
// keeps its multipliers, and the carried columns take all the steps at the end, while they stay in the cache.
// A column in which the pivot row is zero is not touched, so a sparse matrix costs little.
class Elimination {
 public:
  Elimination(Tracked A, PivotScales scales, Reach reach, Workspace& work)
      : A_(A),
        scales_(scales),
        reach_(reach),
        leading_(scales.col.size()),
        candidates_(scales.row.size()),
        row_keys_(work.array<Level>(candidates_)),
        best_(work.array<Level>(leading_)),
        used_(work.array<bool>(leading_)),
        steps_(work.array<Step>(std::min({leading_, candidates_, scales.most}))),
        pivots_(work.vector(steps_.size())),
        busy_(work.array<Index>(steps_.size())),
        spare_(work.vector(candidates_)) {
    assert(candidates_ <= last_row);
    for (Index i = 0; i < candidates_; ++i) set_key(i);
    for (Index j = 0; j < leading_; ++j) search(j, 0);
  }

  // Returns whether all is finite.
  bool run(Echelon& result) {
    for (Index& k = result.rank; k < steps_.size(); ++k) {
      const Index q = best_column();
      if (q < 0) break;
      const Index row = row_of(best_[q]);
      std::swap(result.origin[k], result.origin[row]);
      exchange_rows(k, row);
      result.pivots[k] = q;
      result.log_determinant += std::log(std::abs(A_.value(k, q)));
      result.clarity = std::min(result.clarity, std::abs(A_.value(k, q)) / A_.terms(k, q));
      take_multipliers(k, q);
      for (Index j = 0; j < leading_; ++j) {
        if (!used_[j] && apply(k, j)) search(j, k + 1);
      }
    }
    result.pivots = result.pivots.part(0, result.rank);
    steps_ = steps_.part(0, result.rank);
    for (Index k = 0; k < result.rank; ++k) pivots_[k] = steps_[k].pivot;
    const bool finite = carry(result.origin);
    return normalize() && finite;
  }

 private:
  struct Step {
    Index column;
    Index first;  // the multipliers are zero outside these rows
    Index last;
    double pivot;
    double pivot_terms;
  };
  static constexpr Index last_row = (Index{1} << Loops::row_bits) - 1;

  // Of equal candidates the earliest row wins. The level of a row that is all zero is cut to fit.
  void set_key(Index i) {
    constexpr Level most = Level{1} << (62 - Loops::row_bits);
    row_keys_[i] = std::clamp(scales_.row[i], -most, most) * (last_row + 1) + last_row - i;
  }
  static Index row_of(Level key) { return last_row - (key & last_row); }

  void search(Index j, Index first) {
    best_[j] =
        loops_.best_key(candidates_ - first, column_of(A_, first, j), row_keys_.data() + first, scales_);
  }

  [[nodiscard]] Index best_column() const {
    Index best = -1;
    Level highest = Loops::no_key;
    for (Index j = 0; j < leading_; ++j) {
      if (best_[j] == Loops::no_key) continue;
      const Level level = (best_[j] >> Loops::row_bits) + scales_.col[j];
      if (level > highest) std::tie(best, highest) = std::pair(j, level);
    }
    return best;
  }

  void exchange_rows(Index k, Index row) {
    if (row == k) return;
    swap_rows(A_.value.col_range(0, leading_), k, row);
    swap_rows(A_.terms.col_range(0, leading_), k, row);
    std::swap(scales_.row[k], scales_.row[row]);
    set_key(row);
    for (Level& key : best_) {
      if (key != Loops::no_key && row_of(key) == k) key -= row - k;
    }
    for (Step& step : steps_.part(0, k)) {
      if (A_.value(k, step.column) != 0.0) step.first = std::min(step.first, k);
      if (A_.value(row, step.column) != 0.0) step.last = std::max(step.last, row + 1);
    }
  }

  void take_multipliers(Index k, Index q) {
    const auto [value, terms] = column_of(A_, 0, q);
    Step& step = steps_[k] = {q, reach_ == Reach::below ? k : 0, A_.rows(), std::exchange(value[k], 0.0),
                              std::exchange(terms[k], 0.0)};
    used_[q] = true;
    best_[q] = Loops::no_key;
    while (step.first < step.last && value[step.first] == 0.0) ++step.first;
    while (step.first < step.last && value[step.last - 1] == 0.0) --step.last;
    if (step.first == step.last) step.last = step.first = k;
    const double size = std::abs(step.pivot);
    const double doubt = step.pivot_terms / size;
    for (Index i = step.first; i < step.last; ++i) {
      terms[i] = value[i] == 0.0 ? 0.0 : std::max(terms[i], std::abs(value[i]) * doubt) / size;
      value[i] /= step.pivot;
    }
  }

  // Subtracts multiples of row k from the others, in column j. Returns whether that row holds anything.
  bool apply(Index k, Index j) {
    if (A_.value(k, j) == 0.0) return false;
    const Step& step = steps_[k];
    loops_.subtract(step.last - step.first, A_.value(k, j), A_.terms(k, j),
                    column_of(A_, step.first, step.column), column_of(A_, step.first, j));
    return true;
  }

  bool carry(ConstIndices origin) {
    constexpr Index group = 8;
    Index busy = 0;
    for (Index k = 0; k < steps_.size(); ++k) {
      if (steps_[k].first < steps_[k].last) busy_[busy++] = k;
    }
    const bool moved = !std::is_sorted(origin.begin(), origin.end());
    bool finite = true;
    for (Index first = leading_; first < A_.cols(); first += group) {
      const Index last = std::min(first + group, A_.cols());
      for (Index j = first; j < last && moved; ++j) {
        for (const MatrixView part : {A_.value, A_.terms}) {
          copy_entries(part.col(j).data(), spare_.data(), candidates_);
          for (Index i = 0; i < candidates_; ++i) part(i, j) = spare_[origin[i]];
        }
      }
      for (const Index k : busy_.part(0, busy)) {
        for (Index j = first; j < last; ++j) apply(k, j);
      }
      for (Index j = first; j < last; ++j) finite &= divide(j);
    }
    return finite;
  }

  bool divide(Index j) {
    return loops_.divide(steps_.size(), pivots_.data(), A_.rows(), column_of(A_, 0, j));
  }

  // The doubt in a pivot scales its whole row alike, so it matters only in the leading columns, whose entries
  // are later combined across rows.
  bool normalize() {
    const Index rank = steps_.size();
    bool finite = true;
    for (Index j = 0; j < leading_; ++j) {
      if (used_[j]) continue;
      finite &= divide(j);
      const auto [value, terms] = column_of(A_, 0, j);
      for (Index k = 0; k < rank; ++k)
        terms[k] = std::max(terms[k], std::abs(value[k]) * (steps_[k].pivot_terms / std::abs(pivots_[k])));
      finite &= all_finite(A_.terms.block(0, j, rank, 1));
    }
    for (Index k = 0; k < rank; ++k) {
      const Tracked column = A_.col_range(steps_[k].column, 1);
      fill(column.value, 0.0);
      fill(column.terms, 0.0);
      column.value(k, 0) = column.terms(k, 0) = 1.0;
    }
    return finite;
  }

  const Loops& loops_ = loops();
  Tracked A_;
  PivotScales scales_;
  Reach reach_;
  Index leading_;
  Index candidates_;
  Span<Level> row_keys_;
  Span<Level> best_;  // the key of each leading column's best candidate
  Span<bool> used_;
  Span<Step> steps_;
  Vector pivots_;
  Indices busy_;  // the steps that have multipliers
  Vector spare_;
};

}  // namespace

Echelon eliminate(Tracked A, PivotScales scales, Workspace& work, Reach reach) {
  Echelon result{0, work.array<Index>(std::min(scales.row.size(), scales.col.size())),
                 work.sequence(scales.row.size())};
  const Workspace::Frame frame(work);
  if (!Elimination(A, scales, reach, work).run(result) || !std::isfinite(result.log_determinant)) {
    fail(Failure::overflow, "solving the equations overflowed: their entries span too wide a range");
  }
  return result;
}

Echelon eliminate_balanced(Tracked A, Index cols, Workspace& work, Reach reach) {
  const ConstMatrixView leading = A.value.col_range(0, cols);
  return eliminate(A, scales_by_columns(leading, typical_sizes(leading, work), work), work, reach);
}

Indices free_columns(const Echelon& echelon, Index cols, Workspace& work) {
  const Indices columns = work.sequence(cols);
  for (const Index pivot : echelon.pivots) columns[pivot] = -1;
  return columns.part(0, std::remove(columns.begin(), columns.end(), -1) - columns.begin());
}

Tracked null_space(Tracked A, const Echelon& echelon, Index cols, Workspace& work) {
  const Indices free = free_columns(echelon, cols, work);
  const Tracked result = tracked_zeros(cols, free.size(), work);
  for (Index f = 0; f < free.size(); ++f) {
    result.value(free[f], f) = result.terms(free[f], f) = 1.0;
    for (Index k = 0; k < echelon.rank; ++k) {
      result.value(echelon.pivots[k], f) = -A.value(k, free[f]);
      result.terms(echelon.pivots[k], f) = A.terms(k, free[f]);
    }
  }
  return result;
}

}  // namespace dkf
