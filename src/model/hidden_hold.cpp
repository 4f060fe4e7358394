// Testing unknown directions against a hidden subspace, and holding them in it.
#include "linalg/dense.h"
#include "linalg/loops.h"
#include "model/hidden.h"
#include "model/thresholds.h"
#include "model/unknown.h"

namespace dkf {

bool has_vanished(Tracked part) {
  for (Index j = 0; j < part.cols(); ++j) {
    for (Index i = 0; i < part.rows(); ++i) {
      if (std::abs(part.value(i, j)) > tolerance::vanished * part.terms(i, j)) return false;
    }
  }
  return true;
}

Known HiddenSubspace::recognize(ConstMatrixView N, Workspace& work) const {
  const Workspace::Frame frame(work);
  const Index lasting = basis_.cols() - vanishing();
  const auto inherited = [&](ConstMatrixView X) { return tracked(X, work, tolerance::inherited_error); };
  const Tracked rest = inherited(N);
  const MatrixView amounts = work.matrix(vanishing(), N.cols());
  copy_rows(N, vanishing_rows_, amounts);
  add_product(-1.0, inherited(basis().col_range(lasting, vanishing())), inherited(amounts), rest);
  Index own = N.cols();
  while (own > 0 && is_zero(rest.value.col_range(own - 1, 1))) --own;
  Index found = 0;
  for (Index j = 0; j < lasting && found < own; ++j)
    found += std::ranges::equal(basis().col(j), N.col(found)) ? 1 : 0;
  return {found == own, N.cols() - own};
}

// Directions that fall off along a line reach the subnormals. There they no longer cancel entry by entry, and
// a pivot would overflow.
Tracked HiddenSubspace::seen_without_tails(Tracked N, Workspace& work) const {
  const Tracked seen = product(constraints(work), N, work);
  const Workspace::Frame frame(work);
  const ConstVector largest = column_sizes(N.value, sizes_, work);
  const ConstVector sizes = magnitudes(sizes_, work);
  for (Index j = 0; j < seen.cols(); ++j) {
    for (Index i = 0; i < seen.rows(); ++i)
      seen.terms(i, j) = std::max(seen.terms(i, j), tolerance::fallen_off * sizes[pivots()[i]] * largest[j]);
  }
  flush(seen);
  return seen;
}

void HiddenSubspace::hold_within(ConstMatrixView N, Tracked directions, Workspace& work) const {
  const Workspace::Frame frame(work);
  const Tracked seen = seen_without_tails(tracked(N, work, tolerance::inherited_error), work);
  HiddenSubspace part;
  part.adopt(seen, eliminate_balanced(seen, seen.cols(), work));
  for (const double size : column_sizes(N, sizes_, work)) part.sizes_.push_back(-level_of(size));
  if (part.pivots().size() < N.cols()) part.hold(directions, part.seen_without_tails(directions, work), work);
}

bool HiddenSubspace::holds(Tracked N, Workspace& work) const {
  const Workspace::Frame frame(work);
  return N.cols() == 0 || is_zero(product(constraints(work), N, work).value);
}

void HiddenSubspace::put_back(MatrixView N, Workspace& work) const {
  const Workspace::Frame frame(work);
  const Tracked rest = tracked(N, work, tolerance::inherited_error);
  for (const Index pivot : pivots_) {
    fill(rest.value.row_range(pivot, 1), 0.0);
    fill(rest.terms.row_range(pivot, 1), 0.0);
  }
  const Tracked sums = product(constraints(work), rest, work);
  spare_estimable(N, sums, work);
  for (Index i = 0; i < sums.rows(); ++i)
    copy_negated(sums.value.row_range(i, 1), N.row_range(pivots()[i], 1));
}

// A coefficient may be rounding where zero is meant, so each counts as one of typical size too.
void HiddenSubspace::spare_estimable(ConstMatrixView N, Tracked sums, Workspace& work) const {
  constexpr double weight = tolerance::cancellation / tolerance::vanished;
  const Workspace::Frame frame(work);
  const ConstVector sizes = magnitudes(sizes_, work);
  const Vector typical = work.vector(N.rows());
  const MatrixView terms = work.matrix(1, N.cols());
  for (Index i = 0; i < sums.rows(); ++i) {
    if (!is_zero(N.row_range(pivots()[i], 1))) continue;
    for (Index k = 0; k < N.rows(); ++k)
      typical[k] = constraints_(i, k) != 0.0 ? weight * sizes[pivots()[i]] / sizes[k] : 0.0;
    for (Index j = 0; j < N.cols(); ++j)
      terms(0, j) = std::max(sums.terms(i, j), loops().largest(N.rows(), N.col(j).data(), typical.data()));
    if (!has_vanished({sums.value.row_range(i, 1), terms})) continue;
    for (const MatrixView part : {sums.value, sums.terms}) fill(part.row_range(i, 1), 0.0);
  }
}

Tracked HiddenSubspace::hold(Tracked N, Workspace& work) const {
  if (constraints_.rows() == N.rows()) return N.col_range(0, 0);
  return hold(N, product(constraints(work), N, work), work);
}

Tracked HiddenSubspace::hold(Tracked N, Tracked seen, Workspace& work) const {
  const Index count = constraints_.rows();
  spare_estimable(N.value, seen, work);
  const Echelon echelon = eliminate_balanced(seen, seen.cols(), work);
  const Tracked hidden = product(N, null_space(seen, echelon, N.cols(), work), work);

  // Hidden direction f is the free column f of N plus multiples of the pivot columns, so a correction to that
  // column is one to the direction alone. It goes to the entries that the constraints determine.
  const Indices free = free_columns(echelon, N.cols(), work);
  for (Index f = 0; f < free.size(); ++f) {
    for (Index i = 0; i < count; ++i) {
      const Index entry = pivots_[static_cast<std::size_t>(i)];
      if (is_zero(N.value.row_range(entry, 1))) continue;  // an estimable entry stays so
      double drift = 0.0;
      for (Index j = 0; j < N.rows(); ++j) {
        drift += constraints_(i, j) * hidden.value(j, f);
        N.terms(entry, free[f]) =
            std::max(N.terms(entry, free[f]), std::abs(constraints_(i, j) * hidden.value(j, f)));
      }
      N.value(entry, free[f]) -= drift;
    }
  }
  flush(N);
  return hidden;
}

}  // namespace dkf
