#include "filter/weak_step.h"

#include "filter/exact.h"
#include "filter/weak_policy.h"
#include "kernels/kernels.h"
#include "kernels/multiplier.h"
#include "linalg/dense.h"
#include "linalg/error.h"
#include "linalg/householder.h"
#include "linalg/loops.h"

namespace dkf {
namespace {

// How the rows of the array, once conditioned, depend on δ.
struct WeakEffect {
  MatrixView value;
  MatrixView error;  // a sample of its rounding
};

// The terms of the conditioned rows times W: their own, and those of each innovation that they take a share
// of.
MatrixView conditioned_terms(const Array& array, ConstMatrixView W, Workspace& work) {
  const Index count = array.gains.cols();
  const ConstMatrixView K_terms = array.KY.terms.col_range(0, W.rows());
  const MatrixView own = work.matrix(K_terms.rows(), W.cols());
  const Workspace::Frame frame(work);
  const ConstMatrixView sizes = work.abs_of(W);
  kernels::Multiplier(K_terms, work).times(sizes, own);
  const MatrixView shares = work.abs_of(array.gains);
  const MatrixView whitened = work.copy_of(array.KY.value.block(0, 0, count, W.rows()));
  substitute(array.gains.row_range(0, count), whitened);
  for (Index k = 0; k < count; ++k) {
    for (Index j = 0; j < W.rows(); ++j)
      whitened(k, j) = std::max(std::abs(whitened(k, j)), K_terms(k, j) / shares(k, k));
    shares(k, k) = 0.0;
  }
  add(1.0, kernels::product(shares, kernels::product(whitened, sizes, work), work), own);
  for (Index j = 0; j < own.cols(); ++j) {
    for (Index k = 0; k < count; ++k) own(k, j) /= array.gains(k, k);
  }
  return own;
}

// Each entry of the sample is the larger of what it inherits and what this step adds, so the two can't
// cancel.
WeakEffect dependence_on(const Weak& weak, const Array& array, Index time, Workspace& work) {
  const Index rows = array.KY.rows();
  const WeakEffect result{work.matrix(rows, weak.count()), work.matrix(rows, weak.count())};
  const Workspace::Frame frame(work);
  const kernels::Multiplier K(array.KY.value.col_range(0, weak.W.rows()), work);
  K.times(weak.W, result.value);
  K.times(weak.error, result.error);
  substitute(array.gains, result.value);
  substitute(array.gains, result.error);
  const ConstMatrixView terms = conditioned_terms(array, weak.W, work);
  for (Index j = 0; j < terms.cols(); ++j) {
    for (Index i = 0; i < rows; ++i) {
      if (std::abs(result.error(i, j)) < terms(i, j))
        result.error(i, j) = terms(i, j) * sample_rounding(i, j, time);
    }
  }
  // The rows are rid of these already, but for rounding.
  for (const Index pivot : array.constraints.pivots) {
    fill(result.value.col_range(pivot, 1), 0.0);
    fill(result.error.col_range(pivot, 1), 0.0);
  }
  if (!all_finite(result.value) || !all_finite(result.error))
    fail(Failure::overflow, "the step overflowed: a direction with no prior is beyond the range of a double");
  return result;
}

// Whether a column is more than rounding, but has no entry with half its digits. The next exact equation
// could not tell its small entries from zero.
bool has_worn_away(Tracked column) {
  double clarity = 0.0;
  for (Index i = 0; i < column.rows(); ++i) {
    if (column.value(i, 0) != 0.0)
      clarity = std::max(clarity, std::abs(column.value(i, 0)) / column.terms(i, 0));
  }
  return clarity >= tolerance::cancellation && clarity < tolerance::exact_equation;
}

// The latent variables of the belief before are (ε, δ, λ). The step gave the rows of ε and λ.
class LatentRows {
 public:
  LatentRows(const Belief& before, bool wanted)
      : factor_(wanted ? before.states() : 0),
        weak_(wanted ? before.weak.count() : 0),
        unknown_(wanted ? before.N.cols() : 0) {}

  [[nodiscard]] Index count() const { return factor_ + weak_ + unknown_; }
  void spread(ConstMatrixView source, MatrixView target) const {
    if (count() == 0) return;
    copy(source.row_range(0, factor_), target.row_range(0, factor_));
    copy(source.row_range(factor_, unknown_), target.row_range(factor_ + weak_, unknown_));
  }
  [[nodiscard]] MatrixView weak(MatrixView rows) const { return rows.row_range(factor_, weak_); }
  [[nodiscard]] MatrixView beyond_factor(MatrixView rows) const {
    return rows.row_range(factor_, weak_ + unknown_);
  }

 private:
  Index factor_;
  Index weak_;
  Index unknown_;
};

class WeakStep {
 public:
  WeakStep(const Belief& before, Index given_rows, const Data& data, Outcome& outcome, Extras& extras,
           Workspace& work)
      : before_(before),
        data_(data),
        outcome_(outcome),
        extras_(extras),
        work_(work),
        n_(outcome.belief.states()),
        count_(outcome.innovation.rows()),
        latents_(before, extras.wants_link),
        // The data are the mean, and then for a response z, the mean before, y and u.
        first_given_(extras.wants_response ? 1 + given_rows : 1),
        columns_(first_given_ + (extras.wants_response ? extras.response.cols() : 0)),
        dependence_(dependence_on(before.weak, extras.array, data.time, work)),
        deviation_(work.row_norms_of(outcome.belief.L)),
        part_(before.weak, n_, latents_.count(), columns_, work),
        innovations_(work.matrix(columns_, count_ + before.weak.rank())) {
    const MatrixView Z = part_.information().Z();
    set_identity(Z.block(1, Z.cols() - given_rows, first_given_ - 1, given_rows));
  }

  void run(const WeakContext& context) {
    load_rows();
    const Index free = before_.weak.count() - before_.weak.rank();
    take_constraints();
    take_innovations();
    const Information& information = part_.information();
    const News news{information.variables() - information.rank() < free,
                    count_ + extras_.array.constraints.pivots.size() > 0, data_.missing > 0,
                    extras_.wants_link};
    const MatrixView growth = work_.copy_of(before_.weak.growth);
    outcome_.inaccurate |= tidy(before_, context, news, deviation_, growth, part_, outcome_.belief, work_);
    store_weak(growth);
    store_rest();
  }

 private:
  void load_rows() {
    const Belief& after = outcome_.belief;
    const Tracked states = part_.states();
    copy(dependence_.value.row_range(count_, n_), states.value);
    copy_abs(dependence_.error.row_range(count_, n_), states.terms);
    part_.carry_along(dependence_.error.row_range(count_, n_));
    // A state with no noise in it may be known exactly, and rounding must not make it uncertain.
    for (Index i = 0, end = 0; i < n_; i = end + 1) {
      for (end = i; end < n_ && deviation_[end] == 0.0;) ++end;
      if (end > i) flush(states.row_range(i, end - i));
    }
    copy(after.mean, part_.state_data().col_range(0, 1));
    if (extras_.wants_response) copy(extras_.response.row_range(count_, n_), given(part_.state_data()));
    if (!extras_.wants_link) return;
    const Tracked latents = part_.latents();
    latents_.spread(dependence_.value.row_range(count_ + n_, extras_.link.J.rows()), latents.value);
    latents_.spread(dependence_.error.row_range(count_ + n_, extras_.link.J.rows()), latents.terms);
    copy_abs(latents.terms, latents.terms);
    set_identity(latents_.weak(latents.value));
    set_identity(latents_.weak(latents.terms));
    latents_.spread(extras_.link.offset, part_.latent_data().col_range(0, 1));
    if (extras_.wants_response) latents_.spread(extras_.offset_response, given(part_.latent_data()));
  }

  [[nodiscard]] MatrixView given(MatrixView rows) const {
    return rows.col_range(first_given_, columns_ - first_given_);
  }

  void take_constraints() {
    const Constraints& constraints = extras_.array.constraints;
    if (constraints.pivots.empty()) return;
    const Workspace::Frame frame(work_);
    const MatrixView rows = work_.matrix(constraints.pivots.size(), columns_);
    copy(constraints.mean, rows.col_range(0, 1));
    if (extras_.wants_response) copy(constraints.KY, given(rows));
    kept_ = part_.eliminate(transpose_of(constraints.entries, work_), work_.transpose_of(rows),
                            constraints.pivots, innovations_, work_);
    for (const Index variable : part_.information().order())
      outcome_.inaccurate |= has_worn_away(part_.states().col_range(variable, 1));
  }

  void take_innovations() {
    const Workspace::Frame frame(work_);
    const Tracked entries{work_.transpose_of(dependence_.value.row_range(0, count_)),
                          work_.transpose_of(dependence_.error.row_range(0, count_))};
    copy_abs(entries.terms, entries.terms);
    part_.information().expect(entries.terms);
    for (Index k = 0; k < count_; ++k) {
      const MatrixView column = innovations_.col_range(kept_, 1);
      fill(column, 0.0);
      column(0, 0) = outcome_.innovation(k, 0);
      for (Index j = first_given_; j < columns_; ++j) column(j, 0) = extras_.response(k, j - first_given_);
      if (part_.information().add(entries.col_range(k, 1), column, work_)) ++kept_;
    }
  }

  void store_weak(ConstMatrixView growth) {
    Weak& weak = outcome_.belief.weak;
    const Information& information = part_.information();
    const Index d = information.variables();
    const Index r = information.rank();
    weak.W.reshape(n_, d);
    weak.error.reshape(n_, d);
    weak.origin.reshape(r < d ? part_.origin().rows() : 0, d);
    weak.growth.reshape(2, d);
    for (Index j = 0; j < d; ++j) {
      const Index variable = information.order()[j];
      copy(part_.states().value.col_range(variable, 1), weak.W.block(0, j, n_, 1));
      copy(part_.origin().block(0, variable, weak.origin.rows(), 1),
           weak.origin.block(0, j, weak.origin.rows(), 1));
      copy(growth.col_range(variable, 1), weak.growth.block(0, j, 2, 1));
      for (Index i = 0; i < n_; ++i) {
        const double sample =
            part_.states().terms(i, variable) == 0.0 ? 0.0 : dependence_.error(count_ + i, variable);
        weak.error(i, j) = std::abs(sample) >= std::abs(weak.W(i, j))
                               ? sample
                               : weak.W(i, j) * sample_rounding(i, variable, data_.time);
      }
    }
    weak.rows.reshape(d + 1, r);
    copy(information.T(), weak.rows.block(0, 0, d, r));
    copy(information.Z().row_range(0, 1), weak.rows.block(d, 0, 1, r));
    weak.row_terms.assign(information.terms());
    require_in_range("the step overflowed: the information", weak.rows);
  }

  // Compresses [L, folded], and with it the link's [J, folded]. Returns the link's rows.
  MatrixView join_factor() {
    Belief& after = outcome_.belief;
    const WeakPart::Departed folded = part_.folded();
    const Index further = folded.states.cols();
    if (further == 0 && !extras_.wants_link) return {};
    const MatrixView wide = work_.matrix(n_ + latents_.count(), n_ + further);
    const MatrixView link = wide.row_range(n_, latents_.count());
    if (extras_.wants_link) latents_.spread(extras_.link.J, link.col_range(0, n_));
    if (further == 0) return link;
    copy(after.L, wide.block(0, 0, n_, n_));
    copy(folded.states, wide.block(0, n_, n_, further));
    copy(folded.latents, link.col_range(n_, further));
    after.triangular ? rotate_into_triangle(wide.col_range(0, n_), wide.col_range(n_, further))
                     : compress(wide, n_, work_);
    copy(wide.block(0, 0, n_, n_), after.L);
    after.triangular = is_lower_triangular(after.L);
    add_rounding(part_.folded_terms(), after, work_);
    return link;
  }

  void store_link(MatrixView joined) {
    const Link& step = extras_.link;
    const Information& information = part_.information();
    const Index count = latents_.count();
    const Index further = joined.cols() - n_;
    const MatrixView J = work_.matrix(count, n_ + information.variables());
    copy(joined.col_range(0, n_), J.col_range(0, n_));
    // The smoother carries unknown directions through these rows, and has no terms to judge them by.
    flush({latents_.beyond_factor(part_.latents().value), latents_.beyond_factor(part_.latents().terms)});
    for (Index j = 0; j < information.variables(); ++j)
      copy(part_.latents().value.col_range(information.order()[j], 1), J.col_range(n_ + j, 1));
    const MatrixView U = work_.matrix(count, step.U.cols() + further);
    latents_.spread(step.U, U.col_range(0, step.U.cols()));
    copy(joined.col_range(n_, further), U.col_range(step.U.cols(), further));

    const ConstMatrixView released = latents_.beyond_factor(part_.released().latents);
    const ConstMatrixView lost = latents_.beyond_factor(part_.lost().latents);
    const Index carried = outcome_.belief.N.cols() - released.cols();
    const MatrixView directions =
        work_.matrix(lost.rows(), step.directions.cols() + released.cols() + lost.cols());
    Index next = 0;
    for (const ConstMatrixView block :
         {step.directions.col_range(0, carried), released, lost,
          step.directions.col_range(carried, step.directions.cols() - carried)}) {
      copy(block, directions.block(directions.rows() - block.rows(), next, block.rows(), block.cols()));
      next += block.cols();
    }
    extras_.link = {part_.latent_data().col_range(0, 1), J, U, directions};
  }

  void store_rest() {
    Belief& after = outcome_.belief;
    const MatrixView joined = join_factor();
    copy(part_.state_data().col_range(0, 1), after.mean);
    if (part_.released().states.cols() > 0) after.N.assign(work_.beside(after.N, part_.released().states));
    copy_transposed(innovations_.block(0, 0, 1, kept_), outcome_.innovation.reshape(kept_, 1));
    outcome_.squares = dot(outcome_.innovation.col(0), outcome_.innovation.col(0));
    outcome_.log_constant += part_.log_jacobian();
    if (part_.volume_lost()) outcome_.inaccurate = true;
    outcome_.doubtful = part_.doubtful();
    outcome_.rough = part_.rough();
    if (!all_finite(after.mean) || (part_.folded().states.cols() > 0 && !all_finite(after.L)))
      fail(Failure::overflow, "the step overflowed: the estimate is beyond the range of a double");
    if (extras_.wants_link) store_link(joined);
    if (!extras_.wants_response) return;
    const ConstMatrixView Z = part_.information().Z();
    const MatrixView response = work_.matrix(kept_ + Z.cols() + n_, columns_ - 1);
    copy_transposed(innovations_.block(1, 0, columns_ - 1, kept_), response.row_range(0, kept_));
    copy_transposed(Z.row_range(1, columns_ - 1), response.row_range(kept_, Z.cols()));
    copy(part_.state_data().col_range(1, columns_ - 1), response.row_range(kept_ + Z.cols(), n_));
    extras_.response = response;
    extras_.offset_response = part_.latent_data().col_range(1, columns_ - 1);
  }

  const Belief& before_;
  const Data& data_;
  Outcome& outcome_;
  Extras& extras_;
  Workspace& work_;
  Index n_;
  Index count_;  // of the innovations given δ
  LatentRows latents_;
  Index first_given_;
  Index columns_;
  WeakEffect dependence_;
  ConstVector deviation_;  // in L, before anything is folded
  WeakPart part_;
  MatrixView innovations_;  // a column for each that is left over
  Index kept_ = 0;
};

}  // namespace

void finish_weak_step(const Belief& before, Index given_rows, const Data& data, const WeakContext& context,
                      Outcome& outcome, Extras& extras, Workspace& work) {
  WeakStep(before, given_rows, data, outcome, extras, work).run(context);
}

}  // namespace dkf
