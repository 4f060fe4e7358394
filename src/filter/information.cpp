#include "filter/information.h"

#include <limits>
#include <optional>

#include "filter/thresholds.h"
#include "kernels/kernels.h"
#include "linalg/dense.h"
#include "linalg/loops.h"

namespace dkf {

Information::Information(Index variables, Index data, ConstMatrixView rows, ConstMatrixView terms,
                         Workspace& work)
    : rows_(work.matrix(variables + data, variables + 1)),
      terms_(work.matrix(variables, variables + 1)),
      order_(work.sequence(variables)),
      expected_(work.vector(variables)),
      rank_(rows.cols()) {
  copy(rows, rows_.block(0, 0, rows.rows(), rank_));
  copy(terms, terms_.block(0, 0, variables, rank_));
}

double Information::weight(Index position) const {
  return norm(rows_.block(position, 0, 1, std::min(position + 1, rank_)));
}

// A change Δ of T changes that logarithm by the trace of Δ T⁻¹, and the estimate of a row by that row of Δ
// T⁻¹.
Information::Doubt Information::doubt(Workspace& work) const {
  const Workspace::Frame frame(work);
  const ConstVector columns = column_terms(rank_, work);
  const Vector y = work.vector(rank_);
  Doubt most;
  for (Index k = 0; k < rank_; ++k) {
    for (Index i = k; i >= 0; --i) {
      y[i] =
          ((i == k ? 1.0 : 0.0) - dot(rows_.col(i).part(i + 1, k - i), y.part(i + 1, k - i))) / rows_(i, i);
      most.volume = std::max(most.volume, std::abs(y[i]) * terms_(i, k));
      most.estimate = std::max(most.estimate, std::abs(y[i]) * columns[i]);
    }
  }
  return most;
}

void Information::rotate(Index into, Index from, Index position, Index start) {
  double* kept = rows_.col(into).data();
  double* other = rows_.col(from).data();
  if (other[position] == 0.0) return;
  const double length = length_of(kept[position], other[position]);
  const double c = kept[position] / length;
  const double s = other[position] / length;
  loops().rotate(rows_.rows() - start, c, s, kept + start, other + start);
  other[position] = 0.0;
  loops().rotate_terms(variables(), c, s, terms_.col(into).data(), terms_.col(from).data());
}

void Information::swap_positions(Index a, Index b) {
  swap_rows(rows_.col_range(0, rank_ + 1), a, b);
  swap_rows(terms_.col_range(0, rank_ + 1), a, b);
  std::swap(order_[a], order_[b]);
}

void Information::bring_forward(Index position) {
  const auto forward = [&](auto* entries) {
    std::rotate(entries, entries + position, entries + position + 1);
  };
  for (Index i = 0; i < rank_ && position > 0; ++i) {
    if (i <= position) forward(rows_.col(i).data());
    forward(terms_.col(i).data());
  }
  forward(order_.data());
}

void Information::make_positive(Index row) {
  if (rows_(row, row) < 0.0) scale(-1.0, rows_.col_range(row, 1));
}

// The largest term in each column of the first `count` rows.
Vector Information::column_terms(Index count, Workspace& work) const {
  const Vector largest = work.vector(variables());
  for (Index i = 0; i < count; ++i) loops().raise(largest.size(), 1.0, terms_.col(i).data(), largest.data());
  return largest;
}

// Of the free entries of the new row that are more than rounding, the largest beside its column. A query
// divides the rounding of the rows above by it. False if there is none.
bool Information::choose_pivot(Workspace& work) {
  if (rank_ == variables()) return false;
  const Workspace::Frame frame(work);
  const ConstVector column = column_terms(rank_ + 1, work);
  const double least = max_abs(as_column(column)) / tolerance::weak_range;
  Index best = -1;
  double clearest = 0.0;
  for (Index j = rank_; j < variables(); ++j) {
    const double size = std::abs(rows_(j, rank_));
    if (!(size > std::max(least, tolerance::cancellation * terms_(j, rank_)))) continue;
    const double clarity = size / std::max(column[j], expected_[order_[j]]);
    if (best < 0 || clarity > clearest) std::tie(best, clearest) = std::pair(j, clarity);
  }
  if (best < 0) return false;
  swap_positions(rank_, best);
  make_positive(rank_);
  return true;
}

// The new pivot is the new row times the null vector y of the rows before, so a rounding in column i moves it
// by y(i) times as much. Returns a position whose rounding could explain it, or the pivot's own.
Index Information::likeliest_dependent(Workspace& work) const {
  const Workspace::Frame frame(work);
  const Vector y = work.vector(rank_ + 1);
  y[rank_] = 1.0;
  Index likeliest = rank_;
  double doubt = rows_(rank_, rank_) / tolerance::cancellation;
  for (Index i = rank_ - 1; i >= 0; --i) {
    y[i] = -dot(rows_.col(i).part(i + 1, rank_ - i), y.part(i + 1, rank_ - i)) / rows_(i, i);
    if (!(std::abs(y[i]) * terms_(i, rank_) > doubt)) continue;
    doubt = std::abs(y[i]) * terms_(i, rank_);
    likeliest = i;
  }
  return likeliest;
}

// A dependence shows best in the column that has the largest part in it, so that one is judged last.
bool Information::settle_new_row(Workspace& work) {
  if (!choose_pivot(work)) return false;
  const Index dependent = likeliest_dependent(work);
  for (Index i = dependent; i < rank_; ++i) {
    swap_positions(i, i + 1);
    rotate(i, i + 1, i, i);
  }
  if (dependent < rank_ && !choose_pivot(work)) return false;
  ++rank_;
  return true;
}

void Information::expect(ConstMatrixView terms) {
  for (Index k = 0; k < terms.cols(); ++k)
    loops().raise(expected_.size(), 1.0, terms.col(k).data(), expected_.data());
}

bool Information::add(Tracked entries, MatrixView data, Workspace& work) {
  const MatrixView own_data = rows_.block(variables(), rank_, data.rows(), 1);
  copy_rows(entries, order_, {rows_.block(0, rank_, variables(), 1), terms_.block(0, rank_, variables(), 1)});
  copy(data, own_data);
  for (Index i = 0; i < rank_; ++i) rotate(i, rank_, i, i);
  if (settle_new_row(work)) return false;
  copy(own_data, data);
  return true;
}

Index Information::substitute(Tracked entries, ConstMatrixView data, ConstIndices pivots, MatrixView left,
                              Workspace& work) {
  const Workspace::Frame frame(work);
  const Tracked old = tracked_zeros(entries.rows(), rank_, work);
  for (Index i = 0; i < rank_; ++i) {
    for (Index j = 0; j < variables(); ++j) {
      old.value(order_[j], i) = rows_(j, i);
      old.terms(order_[j], i) = std::max(terms_(j, i), std::abs(rows_(j, i)));
    }
  }
  const MatrixView old_data = work.copy_of(Z());
  const Tracked amounts = tracked_zeros(pivots.size(), rank_, work);
  copy_rows(old, pivots, amounts);
  add_product(-1.0, entries, amounts, old);
  for (Index i = 0; i < rank_; ++i) {
    for (Index k = 0; k < pivots.size(); ++k)
      dkf::add(-amounts.value(k, i), data.col_range(k, 1), old_data.col_range(i, 1));
  }
  rank_ = 0;
  for (const Index pivot : pivots) drop_free(pivot);
  Index count = 0;
  for (Index i = 0; i < old.cols(); ++i) {
    if (add(old.col_range(i, 1), old_data.col_range(i, 1), work))
      copy(old_data.col_range(i, 1), left.col_range(count++, 1));
  }
  return count;
}

// The row of the pivot takes its entries from the rows above, one by one, and passes them.
void Information::move_to_front(Index position) {
  for (Index i = position - 1; i >= 0; --i) {
    rotate(i + 1, i, position, i);
    swap_cols(rows_, i, i + 1);
    swap_cols(terms_, i, i + 1);
  }
  bring_forward(position);
}

void Information::drop_first() {
  rows_ = rows_.block(1, 1, rows_.rows() - 1, rows_.cols() - 1);
  terms_ = terms_.block(1, 1, terms_.rows() - 1, terms_.cols() - 1);
  order_ = order_.part(1, variables() - 1);
  --rank_;
}

void Information::drop_free(Index variable) {
  bring_forward(std::find(order_.begin(), order_.end(), variable) - order_.begin());
  rows_ = rows_.row_range(1, rows_.rows() - 1);
  terms_ = terms_.row_range(1, terms_.rows() - 1);
  order_ = order_.part(1, variables() - 1);
}

Tracked Information::free_coupling(Workspace& work) const {
  const Index free = variables() - rank_;
  const Tracked result =
      copy_of({rows_.block(rank_, 0, free, rank_), terms_.block(rank_, 0, free, rank_)}, work);
  for (Index i = rank_ - 1; i >= 0; --i) {
    const Index later = rank_ - i - 1;
    const Tracked own = result.col_range(i, 1);
    add_product(-1.0, result.col_range(i + 1, later),
                {rows_.block(i + 1, i, later, 1), terms_.block(i + 1, i, later, 1)}, own);
    flush(own);
    for (Index f = 0; f < free; ++f) {
      own.value(f, 0) /= rows_(i, i);
      own.terms(f, 0) = std::clamp(own.terms(f, 0) / rows_(i, i), std::abs(own.value(f, 0)),
                                   tolerance::weak_doubt * std::abs(own.value(f, 0)));
    }
  }
  return transpose_of(result, work);
}

// T determines a row, given here as a column by position, if that is a'T. Its deviation is then |a|. The
// pivots give a, and what is left of each free entry must be rounding. To first order, errors e in the row
// and Δ in T leave e - a'Δ times the free direction, which involves T⁻¹ only through a and the sizes of the
// coupling.
bool Information::determines(Tracked entries, ConstMatrixView coupling, double widest,
                             Workspace& work) const {
  const Workspace::Frame frame(work);
  const MatrixView left = entries.value;
  const Vector a = work.vector(rank_);
  for (Index i = 0; i < rank_; ++i) {
    a[i] = left(i, 0) / rows_(i, i);
    if (!(std::abs(a[i]) <= widest)) return false;
    dkf::add(-a[i], rows_.block(i, i, variables() - i, 1), left.row_range(i, variables() - i));
  }
  const Vector doubt = entries.terms.col(0);
  add_terms(1.0, terms(), a, doubt);
  for (Index j = rank_; j < variables(); ++j) {
    const double size = doubt[j] + dot(doubt.part(0, rank_), coupling.col(j - rank_));
    if (!(std::abs(left(j, 0)) <= tolerance::cancellation * std::max(size, tolerance::least_terms)))
      return false;
  }
  return true;
}

// Behind a weak pivot a is so large that any row would pass. So it is held to a multiple of the deviation
// that the row would have if the columns of T were orthogonal.
Vector Information::widest_deviations(ConstMatrixView terms, Workspace& work) const {
  const Vector widest = work.vector(terms.rows());
  const Workspace::Frame frame(work);
  const ConstVector columns = column_terms(rank_, work);
  for (Index j = 0; j < variables(); ++j) {
    const double weight =
        std::min(tolerance::determined_growth / columns[j], std::numeric_limits<double>::max());
    loops().raise(terms.rows(), weight, terms.col(order_[j]).data(), widest.data());
  }
  return widest;
}

// A change u seems to move a determined row by a'T u, and a row that moves further is spared the test.
void Information::clear_determined(Tracked X, ConstMatrixView changes, MatrixView moved,
                                   Workspace& work) const {
  const Workspace::Frame frame(work);
  const ConstVector columns = column_terms(rank_, work);
  const ConstVector widest = widest_deviations(X.terms, work);
  const MatrixView ordered = work.matrix(variables(), changes.cols());
  copy_rows(changes, order_, ordered);
  const ConstMatrixView seen = kernels::product(work.transpose_of(T()), ordered, work);
  copy_abs(ordered, ordered);
  const Vector motion = work.vector(X.rows());
  for (Index j = 0; j < moved.cols(); ++j) {
    const double slip = norm(seen.col_range(j, 1)) + tolerance::cancellation * dot(columns, ordered.col(j));
    loops().raise(X.rows(), 1.0 / std::max(slip, std::numeric_limits<double>::min()), moved.col(j).data(),
                  motion.data());
  }
  std::optional<ConstMatrixView> coupling;
  const Tracked row = tracked_zeros(variables(), 1, work);
  for (Index i = 0; i < X.rows(); ++i) {
    if (motion[i] == 0.0 || motion[i] > widest[i]) continue;
    if (!coupling) coupling = work.abs_of(free_coupling(work).value);
    for (Index j = 0; j < variables(); ++j) {
      row.value(j, 0) = X.value(i, order_[j]);
      row.terms(j, 0) = X.terms(i, order_[j]);
    }
    if (determines(row, *coupling, widest[i], work)) fill(moved.row_range(i, 1), 0.0);
  }
}

}  // namespace dkf
