#include "smoother/latents.h"

#include "filter/resolved.h"
#include "kernels/kernels.h"
#include "linalg/dense.h"
#include "model/dust.h"
#include "smoother/factor.h"

namespace dkf {
namespace {

// [L W N] X
MatrixView in_states(const Record& record, ConstMatrixView X, Workspace& work) {
  const ConstMatrixView loading = record.loading();
  const MatrixView result(work.take(loading.rows() * X.cols()), loading.rows(), X.cols(), loading.rows());
  kernels::multiply(loading, X, Op::plain, result);
  return result;
}

}  // namespace

ConstMatrixView transition(const Link& link, Index unknown, Workspace& work) {
  if (unknown == 0) return link.J;
  const Index rows = link.J.rows();
  const MatrixView whole = work.matrix(rows, link.J.cols() + unknown);
  copy(link.J, whole.col_range(0, link.J.cols()));
  copy(link.directions.col_range(0, unknown),
       whole.block(rows - link.directions.rows(), link.J.cols(), link.directions.rows(), unknown));
  return whole;
}

Latents::Latents(const Belief& last, bool with_factor, Workspace& work) : with_factor_(with_factor) {
  const Workspace::Frame frame(work);
  const Index n = last.states();
  const Index d = last.weak.count();
  const Index h = last.N.cols();
  mean_.reset(n + d + h, 1);
  marked_.reset(n + d + h, 0);
  factor_.reset(n + d + h, with_factor ? n + d + h : 0);
  if (with_factor) set_identity(factor_.block(0, 0, n, n));
  const Resolved resolved = resolve(last, work, Resolving::variables);
  const Index free = resolved.weak_unknown.cols();
  const MatrixView unknown = work.matrix(d + h, free + h);
  set_identity(unknown.block(d, free, h, h));
  if (d > 0) {
    copy(resolved.weak_mean, mean_.block(n, 0, d, 1));
    if (with_factor) copy(resolved.weak_factor, factor_.block(n, n, d, resolved.weak_factor.cols()));
    copy(resolved.weak_unknown, unknown.block(0, 0, d, free));
    triangular_ = false;
  }
  set_unknown(tracked(unknown, work), work);
}

void Latents::go_back(const Link& link, Workspace& work) {
  const Workspace::Frame frame(work);
  const Index carried = mean_.rows() - link.J.cols();
  const ConstMatrixView J = transition(link, carried, work);
  for (Matrix* part : {&mean_, &marked_}) carry(J, *part);
  add(1.0, link.offset, mean_);
  carry_factor(J, link.U, work);
  carry_unknown(link, carried, work);
}

void Latents::go_back_settled(const Link& link, Workspace& work) {
  const Workspace::Frame frame(work);
  const ConstMatrixView J = transition(link, mean_.rows() - link.J.cols(), work);
  carry(J, mean_);
  add(1.0, link.offset, mean_);
}

void Latents::carry(ConstMatrixView J, Matrix& part) {
  kernels::multiply(J, part, Op::plain, spare_.reshape(J.rows(), part.cols()));
  part.swap(spare_);
}

void Latents::carry_factor(ConstMatrixView J, ConstMatrixView U, Workspace& work) {
  if (!with_factor_) {
    factor_.reshape(J.rows(), 0);
    return;
  }
  triangular_ = compress_product(J, factor_, triangular_, U, spare_, work);
  factor_.swap(spare_);
}

void Latents::carry_unknown(const Link& link, Index carried, Workspace& work) {
  const Index weak = unknown_.rows() - carried;
  const Index lost = link.directions.cols() - carried;
  const Index count = link.directions.rows();
  if (count == 0 || unknown_.cols() + lost == 0) {
    unknown_.reshape(count, 0);
    return;
  }
  const Tracked directions = tracked(link.directions, work, tolerance::inherited_error);
  const Tracked all = tracked_zeros(count, unknown_.cols() + lost, work);
  const ConstMatrixView through =
      work.beside(link.J.block(link.J.rows() - count, link.J.cols() - weak, count, weak),
                  link.directions.col_range(0, carried));
  add_product(1.0, tracked(through, work, tolerance::inherited_error), tracked(unknown_, work),
              all.col_range(0, unknown_.cols()));
  copy(directions.col_range(carried, lost), all.col_range(unknown_.cols(), lost));
  set_unknown(all, work);
}

void Latents::set_unknown(Tracked directions, Workspace& work) {
  const Basis basis = reveal(directions, spread(directions.rows(), work), work);
  unknown_.assign(basis.columns.value.col_range(0, basis.rank()));
  pivots_.assign(basis.pivots.begin(), basis.pivots.end());
}

// Weak variables are the same from step to step, so only the directions within N can turn.
void Latents::hold_hidden(const Record& record, const Record& step, Workspace& work) {
  const Workspace::Frame frame(work);
  const Index d = record.weak_count();
  const Index h = record.N().cols();
  const Tracked directions = tracked(unknown_, work, tolerance::inherited_error);
  Index within = 0;
  for (Index j = 0; j < directions.cols(); ++j) {
    if (!is_zero(directions.value.block(0, j, d, 1))) continue;
    swap_cols(directions.value, within, j);
    swap_cols(directions.terms, within++, j);
  }
  if (within == 0 || within == h) return;
  const Model& model = *step.model();
  const Shape shape = model.shape();
  if (shape.before() != record.N().rows() || shape.after() != shape.before()) return;
  if (hidden_model_ != &model)
    hidden_.find(step_equations(remove_dust(model, clean_, work) ? clean_ : model, {}, shape.d_before, work),
                 work);
  hidden_model_ = &model;
  hidden_.hold_within(record.N(), directions.block(d, 0, h, within), work);
  set_unknown(directions, work);
}

ConstVector Latents::spread(Index count, Workspace& work) const {
  const Vector result = work.vector(count);
  const Index first = mean_.rows() - count;
  for (Index i = 0; i < count; ++i) result[i] = std::abs(mean_(first + i, 0)) + row_norm(factor_, first + i);
  return result;
}

void Latents::reduce(Index weak, Workspace& work) {
  if (unknown_.cols() == 0) return;
  const Workspace::Frame frame(work);
  for (Matrix* part : {&mean_, &factor_, &marked_}) {
    const MatrixView rows = part->view().row_range(part->rows() - unknown_.rows(), unknown_.rows());
    const MatrixView amounts = work.matrix(unknown_.cols(), rows.cols());
    const MatrixView along = work.matrix(rows.rows(), rows.cols());
    copy_rows(rows, pivots_, amounts);
    for (Index j = 0; j < unknown_.cols(); ++j) {
      if (!is_zero(unknown_.block(0, j, weak, 1))) fill(amounts.row_range(j, 1), 0.0);
    }
    kernels::multiply(unknown_, amounts, Op::plain, along);
    add(-1.0, along, rows);
  }
  triangular_ = false;
}

MatrixView Latents::state(const Record& record, Workspace& work) const {
  const MatrixView result = in_states(record, mean_, work);
  add(1.0, record.mean(), result);
  return result;
}

MatrixView Latents::factor(const Record& record, Workspace& work) const {
  return in_states(record, factor_, work);
}

MatrixView Latents::unknown_directions(const Record& record, Workspace& work) const {
  if (unknown_.cols() == 0) return {nullptr, record.N().rows(), 0, record.N().rows()};
  const Index d = record.weak_count();
  const auto add_within_N = [&](Tracked sum) {
    add_product(1.0, tracked(record.N(), work, tolerance::inherited_error),
                tracked(unknown_.view().row_range(d, record.N().cols()), work), sum);
    return sum;
  };
  const ConstMatrixView changes = unknown_.view().row_range(0, d);
  if (is_zero(changes)) return add_within_N(tracked_zeros(record.N().rows(), changes.cols(), work)).value;
  const Weak weak = record.weak();
  const Information information(d, 1, weak.rows, weak.row_terms, work);
  const auto find = [&](double margin) {
    const Tracked W = tracked_directions(weak, work);
    scale(margin, W.terms);
    const Tracked all = product(W, tracked(changes, work, margin * tolerance::inherited_error), work);
    information.clear_determined(W, changes, all.value, work);
    return add_within_N(all);
  };
  // The columns of W need not be independent.
  const Basis basis = reveal_sharply(find, work.row_norms_of(record.L()), work);
  return basis.columns.value.col_range(0, basis.rank());
}

void Latents::mark(ConstMatrixView loading) {
  marked_.reshape(factor_.rows(), loading.rows());
  kernels::multiply(factor_, loading, Op::transposed, marked_);
}

void Latents::mark_changes(const Belief& last, ConstMatrixView z, Workspace& work) {
  const Workspace::Frame frame(work);
  marked_.reset(mean_.rows(), z.cols());
  if (z.rows() == 0) return;
  const ConstMatrixView factor = resolve(last, work, Resolving::variables).weak_factor;
  add(-1.0, kernels::product(factor, z, work), marked_.view().row_range(last.states(), factor.rows()));
}

void Latents::add_to_marked(ConstMatrixView offsets) { add(1.0, offsets, marked_); }

MatrixView Latents::marked_in_states(const Record& record, Workspace& work) const {
  return in_states(record, marked_, work);
}

}  // namespace dkf
