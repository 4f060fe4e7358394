#include "filter/tuned_step.h"

#include "filter/drift.h"
#include "linalg/dense.h"

namespace dkf {
namespace {

// A missing reading loses its row. The noise that it shares with later rows becomes one more dense column.
// Returns how many rows it leaves out.
[[gnu::noinline]] Index leave_out_missing(const Plan& plan, ConstVector y, kernels::Sweep& sweep,
                                          Workspace& work) {
  const Span<bool> skip = work.array<bool>(plan.innovations);
  const Indices shared = work.array<Index>(plan.innovations);
  Index count = 0;
  for (Index i = 0; i < y.size(); ++i) {
    const Index row = plan.reading_rows[static_cast<std::size_t>(i)];
    if (!std::isnan(y[i]) || row < 0) continue;
    skip[row] = true;
    if (plan.coupled[static_cast<std::size_t>(row)]) shared[count++] = plan.first() + row;
  }
  const MatrixView extra(work.take(plan.height() * count), plan.height(), count, plan.height());
  for (Index j = 0; j < count; ++j)
    std::copy_n(plan.T.col(shared[j]).data(), plan.height(), extra.col(j).data());
  sweep.skip = skip.data();
  sweep.extra = extra;
  return std::count(skip.begin(), skip.end(), true);
}

// The sweep's guard does not see what cancels in K L or in the mean. A state with no noise of its own may be
// left with nothing but rounding in either, which a later step would take for information.
[[gnu::noinline]] bool quiet_rows_hold(const Plan& plan, const kernels::Sweep& sweep,
                                       const kernels::Mean& mean, double squares, Workspace& work) {
  const Index n = plan.before;
  Vector spread;
  for (const Index row : plan.quiet_rows) {
    const double variance = sweep.variances[row];
    if (variance > 0.0 && plan.floor(row, 0) > 0.0 &&
        variance >= tolerance::cancellation * plan.floor(row, 0))
      continue;
    if (spread.empty()) {
      spread = work.vector(n);
      add_row_squares(sweep.L, spread);
    }
    double terms = 0.0;
    for (Index j = 0; j < n; ++j) terms += plan.KY(row, j) * plan.KY(row, j) * spread[j];
    if (!(terms <= tolerance::shrinkage * tolerance::shrinkage * variance)) return false;
    if (variance > 0.0 || mean.result[row] == 0.0) continue;
    // Any innovation may have cancelled, against the others.
    double size = tolerance::shrinkage * std::sqrt(squares) *
                  norm(sweep.result.block(row, sweep.first(), 1, sweep.innovations));
    for (Index j = 0; j < plan.KY.cols(); ++j)
      size += std::abs(plan.KY(row, j) * (j < n ? mean.x[j] : mean.data[j - n]));
    if (std::abs(mean.result[row]) < tolerance::zero_mean * size) return false;
  }
  return true;
}

// Returns log det Σ, with as few logarithms as the range allows.
double log_pivots(const kernels::Sweep& sweep) {
  double sum = 0.0;
  double product = 1.0;
  for (Index k = sweep.first(); k < sweep.first_state(); ++k) {
    if (sweep.skips(k)) continue;
    product *= sweep.result(k, k);
    if (product < 0x1p-500 || product > 0x1p500) sum += std::log(std::exchange(product, 1.0));
  }
  return product == 1.0 ? sum : sum + std::log(product);
}

// The sweep's link is in the states and λ together. What λ has beyond the states is noise that nothing sees.
Link link_of(const Plan& plan, const kernels::Sweep& sweep, const kernels::Mean& mean,
             ConstIndices innovations, Index unknown, Workspace& work) {
  const Index before = plan.before;
  const Index n = plan.states;
  const ConstMatrixView rows = sweep.result.row_range(sweep.result.rows() - before, before);
  const Vector offset = work.vector(before + unknown);
  for (Index k = 0; k < innovations.size(); ++k) {
    for (Index i = 0; i < before; ++i) offset[i] -= rows(i, innovations[k]) * mean.whitened[k];
  }
  const ConstMatrixView J = rows.col_range(sweep.first_state(), sweep.states);
  const ConstMatrixView U = sweep.U.row_range(sweep.U.rows() - before, before);
  if (unknown == 0) return {as_column(offset), J, U, {}};

  const Index own = sweep.height() - plan.latents;
  const MatrixView all = work.matrix(before + unknown, sweep.states + U.cols());
  copy(J, all.block(0, 0, before, J.cols()));
  copy(U, all.block(0, J.cols(), before, U.cols()));
  for (Index j = 0; j < J.cols(); ++j) {
    for (Index i = std::max(j - n, Index{0}); i < plan.latents; ++i)
      all(before + i, j) = sweep.result(own + i, sweep.first_state() + j);
  }
  std::copy_n(mean.result + own, plan.latents, offset.begin() + before);
  return {as_column(offset), all.col_range(0, n), all.col_range(n, all.cols() - n),
          plan.latents > 0 ? plan.directions.view() : work.identity(unknown)};
}

// `rows` are those of the sweep that are not skipped.
Array array_of(const Plan& plan, const kernels::Sweep& sweep, Indices rows, Index link_rows,
               Workspace& work) {
  const Index own = rows.size() - plan.latents;
  const Index count = own - plan.states;
  const Index factor_rows = link_rows > 0 ? plan.before : 0;
  const Tracked KY = tracked_zeros(own + link_rows, plan.KY.cols(), work);
  const MatrixView gains = work.matrix(KY.rows(), count);
  const auto gather = [&](ConstMatrixView source, MatrixView target) {
    copy_rows(source, rows.part(0, own), target.row_range(0, own));
    if (link_rows > 0)
      copy_rows(source, rows.part(own, plan.latents), target.row_range(own + factor_rows, plan.latents));
  };
  gather(plan.KY, KY.value);
  for (Index k = 0; k < count; ++k) {
    const ConstMatrixView column = sweep.result.col_range(rows[k], 1);
    gather(column, gains.col_range(k, 1));
    copy(column.row_range(column.rows() - factor_rows, factor_rows), gains.block(own, k, factor_rows, 1));
  }
  for (Index& row : rows) row -= plan.first();
  plan.terms.cols() > 0 ? gather(plan.terms, KY.terms) : copy_abs(KY.value, KY.terms);
  return {KY, gains};
}

[[gnu::noinline]] void fill_extras(const Plan& plan, const kernels::Sweep& sweep, const kernels::Mean& mean,
                                   Index innovations, Index unknown, Extras& extras, Workspace& work) {
  const Indices rows = work.array<Index>(innovations + sweep.states);
  for (Index i = sweep.first(), count = 0; i < sweep.height(); ++i) {
    if (!sweep.skips(i)) rows[count++] = i;
  }
  if (extras.wants_link) extras.link = link_of(plan, sweep, mean, rows.part(0, innovations), unknown, work);
  if (extras.wants_array)
    extras.array = array_of(plan, sweep, rows, extras.wants_link ? plan.before + unknown : 0, work);
}

// Returns whether rounding has grown out of hand.
[[gnu::noinline]] bool watch_rounding(const Plan& plan, const kernels::Sweep& sweep, const Belief& before,
                                      Index time, Belief& after, Workspace& work) {
  const Index first_state = sweep.first_state();
  const Vector variances(sweep.variances + first_state, plan.states);
  if (!sweep.identity && dead_pivots(after.L, variances) <= after.N.cols() && !is_drifting(before))
    return false;
  const Vector sample = work.vector(sweep.height());
  if (!before.drift.empty()) {
    kernels::multiply(plan.KY.view().col_range(0, plan.before), before.drift.view().col_range(0, 1),
                      Op::plain, as_column(sample));
    for (Index k = sweep.first(); k < first_state; ++k) {
      if (sweep.skips(k)) continue;
      const double* column = sweep.result.col(k).data();
      const double share = sample[k] / column[k];
      for (Index i = k + 1; i < sample.size(); ++i) sample[i] -= share * column[i];
    }
  }
  for (double& variance : variances) variance = std::sqrt(variance);
  return carry_drift(before, sample.part(first_state, plan.states), variances, time, after);
}

}  // namespace

bool fits_gaps(const Plan& plan, ConstVector y) {
  for (Index i = 0; i < y.size(); ++i) {
    const Index row = plan.reading_rows[static_cast<std::size_t>(i)];
    if (row == (std::isnan(y[i]) ? Plan::needed : Plan::dropped)) return false;
  }
  return true;
}

bool try_tuned_step(Plan& plan, const kernels::Set& set, const Belief& before, const Data& data,
                    Outcome& outcome, Extras& extras, Workspace& work) {
  Belief& after = outcome.belief;
  const Index height = plan.height();
  const Index n = plan.states;
  const Index top = plan.first_state();
  const Index link = extras.wants_link ? kernels::padded(plan.before) : 0;

  // The kernels write straight into the new belief, which is a block of their results. All sizes are set
  // before they run, so that the next step can read them while this one is still under way.
  kernels::Sweep& sweep = plan.sweep;
  sweep.skip = nullptr;
  sweep.extra = {};
  sweep.L = before.L;
  sweep.triangular = before.triangular;
  sweep.result = after.L.reshape_within(kernels::stride(height + link), height, top, top, n, n)
                     .row_range(0, height + link);
  sweep.variances = work.take(height);
  const Index count =
      plan.innovations - (data.missing > 0 ? leave_out_missing(plan, data.y, sweep, work) : 0);
  sweep.U = link > 0 ? MatrixView(work.take(link * sweep.width()), link, sweep.width(), link) : MatrixView();
  sweep.partial = sweep.identity && link == 0 && sweep.extra.cols() == 0;
  const kernels::Mean mean{before.mean.col(0),
                           {data.packed.data(), data.packed.size()},
                           after.mean.reshape_within(height, 1, top, 0, n, 1).data(),
                           outcome.innovation.reshape(count, 1).data()};
  after.triangular = !sweep.partial;
  after.N.reshape(n, before.N.cols());
  if (before.N.cols() > 0) copy(before.N, after.N);
  after.rounding.reshape(0, 0);
  after.drift.reshape(0, 0);
  outcome.path = Path::tuned;

  outcome.squares = kernels::for_order(plan.before, set).step(sweep, mean, work);
  if (!std::isfinite(outcome.squares)) return false;
  if (!plan.quiet_rows.empty() && !quiet_rows_hold(plan, sweep, mean, outcome.squares, work)) return false;
  outcome.log_constant = plan.log_constant - log_pivots(sweep);
  if (extras.wants_link || extras.wants_array)
    fill_extras(plan, sweep, mean, count, before.N.cols(), extras, work);
  if (plan.singular || (sweep.identity && !before.drift.empty()))
    outcome.inaccurate = watch_rounding(plan, sweep, before, data.time, after, work);
  return true;
}

}  // namespace dkf
