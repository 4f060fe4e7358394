#include "filter/opening.h"

#include "filter/thresholds.h"
#include "kernels/kernels.h"
#include "linalg/dense.h"
#include "linalg/householder.h"

namespace dkf {
namespace {

// A square matrix R with |R v| = |A v|, for an A with as many rows or more.
MatrixView same_lengths(ConstMatrixView A, Workspace& work) {
  const MatrixView wide = work.transpose_of(A);
  triangularize(wide, wide.rows(), work);
  return work.transpose_of(wide.col_range(0, wide.rows()));
}

// Measures new directions by their part orthogonal to those that stay unknown. Returns the log of their
// volume.
double set_origin(Tracked directions, Tracked hidden, const System* first, MatrixView origin,
                  Workspace& work) {
  const Workspace::Frame frame(work);
  if (first != nullptr) {
    const Tracked image = first->transition_of(
        {work.beside(directions.value, hidden.value), work.beside(directions.terms, hidden.terms)}, work);
    const Basis kept =
        reveal(image.col_range(directions.cols(), hidden.cols()), work.vector(image.rows()), work);
    directions = image.col_range(0, directions.cols());
    hidden = kept.columns.col_range(0, kept.rank());
  }
  const MatrixView basis = work.copy_of(hidden.value);
  const MatrixView rest = work.copy_of(directions.value);
  orthonormalize(basis);
  for (int pass = 0; pass < 2; ++pass) project_off(basis, rest);
  copy(same_lengths(rest, work), origin);
  double log_volume = 0.0;
  for (Index j = 0; j < origin.cols(); ++j) log_volume += std::log(origin(j, j));
  return log_volume;
}

Split split_tracked(Tracked constraints, Tracked N, Workspace& work) {
  if (constraints.rows() == 0) return no_split(N.cols(), work);
  const Tracked seen = product(constraints, N, work);
  const Echelon echelon = eliminate_balanced(seen, N.cols(), work);
  const Tracked hidden = null_space(seen, echelon, N.cols(), work);
  std::sort(echelon.pivots.begin(), echelon.pivots.end());
  return {hidden, echelon.pivots};
}

}  // namespace

Split split_unknown(Tracked constraints, ConstMatrixView N, Workspace& work) {
  return split_tracked(constraints, tracked(N, work, tolerance::inherited_error), work);
}

// With no prior, a second elimination would only lose digits.
Split split_unknown(const HiddenSubspace& hidden, ConstMatrixView N, Workspace& work) {
  if (!is_identity(N)) {
    Split split = split_unknown(hidden.constraints(work), N, work);
    split.within = &hidden;
    return split;
  }
  const Indices seen = work.array<Index>(hidden.pivots().size());
  std::ranges::partial_sort_copy(hidden.pivots(), seen);
  return {tracked(hidden.basis(), work, tolerance::inherited_error), seen, hidden.vanishing()};
}

Split split_unknown(const HiddenSubspace& hidden, Tracked sensors, Workspace& work) {
  const Tracked basis = tracked(hidden.basis(), work, tolerance::inherited_error);
  const Split unseen = split_tracked(sensors, hidden.tracked_basis(work), work);
  const Tracked kept = product(basis, tracked(unseen.hidden.value, work), work);
  const Basis pivoted = reveal(kept, magnitudes(hidden.sizes(), work), work);
  return {pivoted.rank() == kept.cols() ? kept : pivoted.columns.col_range(0, pivoted.rank()),
          free_columns({pivoted.rank(), pivoted.pivots, {}}, kept.rows(), work)};
}

Split no_split(Index unknown, Workspace& work) { return {tracked(work.identity(unknown), work), {}}; }

bool is_wide(ConstMatrixView L, ConstVector resolution, Workspace& work) {
  if (resolution.size() != L.rows()) return false;
  const Workspace::Frame frame(work);
  const ConstVector deviation = work.row_norms_of(L);
  for (Index i = 0; i < deviation.size(); ++i) {
    if (resolution[i] > 0.0 && deviation[i] > tolerance::wide_prior * resolution[i]) return true;
  }
  return false;
}

// The variables are in the order: the columns of L, those that were weak already, the new free ones.
Opening open(const Belief& given, const Split& split, bool widen, const System* first, bool link, Index time,
             Belief& opened, Workspace& work) {
  const Weak& old = given.weak;
  const Index n = given.states();
  const Index h = given.N.cols();
  const Indices wide = work.array<Index>(n);
  Index widened = 0;
  for (Index j = 0; j < n && widen; ++j) {
    if (!is_zero(given.L.view().col_range(j, 1))) wide[widened++] = j;
  }
  const Index first_free = widened + old.count();
  const Index free = split.seen.size();
  const Index d = first_free + free;
  const Tracked hidden = product(tracked(given.N, work, tolerance::inherited_error), split.hidden, work);

  opened.mean = given.mean;
  widen ? opened.L.reset(n, n) : opened.L.assign(given.L);
  opened.N.assign(hidden.value);
  if (split.within != nullptr) split.within->put_back(opened.N, work);
  opened.rounding = given.rounding;
  opened.drift = given.drift;
  opened.graded = given.graded;
  opened.unknown_inputs = given.unknown_inputs;
  opened.triangular = widen || given.triangular;

  Weak& weak = opened.weak;
  const Index origins = old.has_free() ? old.count() : 0;
  weak.W.reshape(n, d);
  weak.error.reshape(n, d);
  weak.rows.reset(d + 1, widened + old.rank());
  weak.row_terms.reset(d, widened + old.rank());
  weak.origin.reset(origins + free, d);
  weak.growth.reset(2, d);
  weak.resolution.reset(n, 1);
  for (Index k = 0; k < d; ++k) {
    if (k >= widened && k < first_free) continue;
    const ConstVector column = k < widened ? given.L.col(wide[k]) : given.N.col(split.seen[k - first_free]);
    // A basis of unknown directions has been through eliminations, which leave only its ones exact.
    const double roundings = k < widened ? 1.0 : tolerance::inherited_error / 4.0;
    for (Index i = 0; i < n; ++i) {
      weak.W(i, k) = column[i];
      weak.error(i, k) = column[i] * (column[i] == 1.0 ? 1.0 : roundings) * sample_rounding(i, k, time);
    }
    if (k < widened) weak.rows(k, k) = weak.row_terms(k, k) = 1.0;
  }
  if (old.count() > 0) {
    copy(old.W, weak.W.block(0, widened, n, old.count()));
    copy(old.error, weak.error.block(0, widened, n, old.count()));
    copy(old.rows.block(0, 0, old.count(), old.rank()),
         weak.rows.block(widened, widened, old.count(), old.rank()));
    copy(old.rows.block(old.count(), 0, 1, old.rank()), weak.rows.block(d, widened, 1, old.rank()));
    copy(old.row_terms, weak.row_terms.block(widened, widened, old.count(), old.rank()));
    copy(old.growth, weak.growth.block(0, widened, 2, old.count()));
    copy(old.resolution, weak.resolution);
  }
  if (const Workspace::Frame frame(work); origins > 0) {
    const MatrixView tall = work.matrix(std::max(origins, old.origin.rows()), origins);
    copy(old.origin, tall.row_range(0, old.origin.rows()));
    copy(same_lengths(tall, work), weak.origin.block(0, widened, origins, origins));
  }
  weak.age = weak.stalled = 0;
  weak.diffuse = free > 0 || (old.count() > 0 && old.diffuse);

  Opening result;
  const Index lasting = hidden.cols() - (first != nullptr ? split.vanishing : 0);
  result.log_jacobian =
      set_origin(tracked(weak.W.block(0, first_free, n, free), work), hidden.col_range(0, lasting), first,
                 weak.origin.block(origins, first_free, free, free), work);
  if (!link) return result;
  const MatrixView latents = work.matrix(n + old.count() + h, n + d + hidden.cols());
  if (!widen) set_identity(latents.block(0, 0, n, n));
  for (Index j = 0, k = 0; j < n && widen; ++j) latents(j, k < widened && wide[k] == j ? n + k++ : j) = 1.0;
  set_identity(latents.block(n, n + widened, old.count(), old.count()));
  for (Index k = 0; k < free; ++k) latents(n + old.count() + split.seen[k], n + first_free + k) = 1.0;
  copy(split.hidden.value, latents.block(n + old.count(), n + d, h, hidden.cols()));
  result.latents = latents;
  return result;
}

Link link_through(const Opening& opening, const Link& link, Index states, Index weak, Workspace& work) {
  const ConstMatrixView map = opening.latents;
  const ConstMatrixView lower = map.block(states, states, map.rows() - states, map.cols() - states);
  // The smoother carries unknown directions through these, so rounding in them would become one more.
  const auto without_rounding = [&](ConstMatrixView X) {
    return product(tracked(lower, work), tracked(X, work), work).value;
  };
  const MatrixView J = kernels::product(map, link.J, work);
  const Index first = J.cols() - weak;
  copy(without_rounding(link.J.block(states, first, lower.cols(), weak)),
       J.block(states, first, lower.rows(), weak));
  return {kernels::product(map, link.offset, work), J, kernels::product(map, link.U, work),
          without_rounding(link.directions)};
}

}  // namespace dkf
