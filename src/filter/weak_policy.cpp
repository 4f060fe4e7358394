#include "filter/weak_policy.h"

#include "filter/thresholds.h"
#include "linalg/dense.h"
#include "linalg/loops.h"
#include "model/hidden_fit.h"
#include "model/resolution.h"

namespace dkf {
namespace {

// What size_of() weighs each row by: one over its scale, or `unscaled` if it has none.
ConstVector weights_of(ConstVector scale, double unscaled, Workspace& work) {
  const Vector weights = work.vector(scale.size());
  for (Index i = 0; i < scale.size(); ++i)
    weights[i] = scale[i] > 0.0 ? 1.0 / std::max(scale[i], std::numeric_limits<double>::min()) : unscaled;
  return weights;
}

double size_of(ConstVector column, ConstVector weights) {
  return loops().largest(column.size(), column.data(), weights.data());
}

class Tidying {
 public:
  Tidying(const Belief& before, const WeakContext& context, News news, ConstVector deviation,
          MatrixView growth, WeakPart& part, Belief& after, Workspace& work)
      : before_(before),
        context_(context),
        news_(news),
        growth_(growth),
        part_(part),
        information_(part.information()),
        after_(after),
        work_(work),
        deviation_(deviation),
        scale_(work.vector(after.states())) {}

  bool run() {
    count();
    const Weak& weak = after_.weak;
    const bool crowded = information_.variables() > after_.states();
    if (!context_.advances && !crowded) return false;
    if (same_size()) watch_growth();
    const bool runaway = fold_runaway();
    // While the rank may still rise, the terms of T judge it better than those of a folded W.
    if (runaway || crowded || weak.stalled > after_.states() || !has_free())
      fold_small(news_.history && !runaway ? deviation_ : scale_);
    const bool wild = has_free() && free_ones_are_wild();
    const bool due = !same_size() || (weak.stalled > 1 && (weak.stalled & (weak.stalled - 1)) == 0);
    if (has_free() && (wild || due || information_.variables() > after_.states())) review_free(wild);
    while (information_.variables() > after_.states()) part_.fold(smallest_share(0.0));
    return part_.lost().states.cols() > 0 && (loss_is_doubtful(weak) || nothing_can_vanish());
  }

 private:
  [[nodiscard]] bool has_free() const { return information_.rank() < information_.variables(); }
  [[nodiscard]] bool same_size() const { return before_.states() == after_.states(); }
  [[nodiscard]] ConstVector column(Index position) const {
    return part_.states().value.col(information_.order()[position]);
  }
  [[nodiscard]] Vector growth(Index position) const { return growth_.col(information_.order()[position]); }

  // Whether the model keeps all directions apart, so that only rounding can have made some dependent. If its
  // hidden modes were not found, those that vanish are in N, and the others here.
  [[nodiscard]] bool nothing_can_vanish() const {
    if (!context_.advances || context_.model_is_new || !same_size()) return false;
    if (!context_.dynamics.hidden(before_.unknown_inputs, {}, work_).complete()) return true;
    const Workspace::Frame frame(work_);
    const Tracked K = tracked(context_.dynamics.step_equations(before_.unknown_inputs, work_).K, work_);
    return eliminate_balanced(K, K.cols(), work_).rank == K.cols();
  }

  void count() {
    const Weak& old = before_.weak;
    Weak& weak = after_.weak;
    const Index steps = context_.advances ? 1 : 0;
    weak.W.reshape(after_.states(), 0);
    weak.age = same_size() ? old.age + steps : 0;
    weak.stalled = news_.progress ? 0 : old.stalled + steps;
    weak.undisturbed =
        old.undisturbed && same_size() && !news_.gap && (old.age == 0 || !context_.model_is_new);
    weak.diffuse = old.diffuse;
    weak.regular = context_.dynamics.regular(work_);
    weak.resolution.reshape(after_.states(), 1);
    for (Index i = 0; i < after_.states(); ++i) {
      weak.resolution(i, 0) = finer(context_.resolution[i], same_size() ? old.resolution(i, 0) : 0.0);
      scale_[i] = std::max(deviation_[i], weak.resolution(i, 0));
    }
    weights_ = weights_of(scale_, 0.0, work_);
  }

  // The watch on a column starts again whenever its information has gained on it, as it does on any
  // polynomial.
  void watch_growth() {
    for (Index j = 0; j < information_.variables(); ++j) {
      const Vector watch = growth(j);
      const double was = size_of(before_.weak.W.col(information_.order()[j]), weights_);
      watch[0] *= was > 0.0 ? size_of(column(j), weights_) / was : 0.0;
      const double weight = information_.weight(j);
      if (std::isfinite(watch[0]) && watch[0] >= 1.0 &&
          weight <= tolerance::information_gain * watch[0] * watch[1])
        continue;
      watch[0] = 1.0;
      watch[1] = weight;
    }
  }

  // The pivot with the least share of the factor, of those whose column and information have both grown by
  // this factor. Negative if there is none.
  [[nodiscard]] Index smallest_share(double grown) const {
    Index best = -1;
    double least = 0.0;
    for (Index j = 0; j < information_.rank(); ++j) {
      const double weight = information_.weight(j);
      if (growth(j)[0] < grown || 2.0 * weight < grown * growth(j)[1]) continue;
      const double share = size_of(column(j), weights_) / weight;
      if (best < 0 || share < least) std::tie(best, least) = std::pair(j, share);
    }
    return best;
  }

  bool fold_runaway() {
    const Index position = smallest_share(tolerance::shrinkage);
    if (position < 0) return false;
    part_.fold(position);
    fill(growth_, 0.0);
    return true;
  }

  void fold_small(ConstVector scale) {
    const ConstVector weights = weights_of(scale, HUGE_VAL, work_);
    for (Index j = 0; j < information_.rank();) {
      if (size_of(column(j), weights) <= tolerance::weak_share * information_.weight(j)) {
        part_.fold(j);
      } else {
        ++j;
      }
    }
  }

  [[nodiscard]] bool free_ones_are_wild() const {
    constexpr double range = tolerance::weak_range;
    for (Index j = information_.rank(); j < information_.variables(); ++j) {
      const double size = max_abs(as_column(column(j)));
      if (size > range || (size > 0.0 && size < 1.0 / range)) return true;
      if (!news_.progress && growth(j)[0] > tolerance::shrinkage) return true;
    }
    return false;
  }

  void review_free(bool wild) {
    const Basis free = part_.free_directions(deviation_, work_);
    part_.drop_lost(free, work_);
    if (free.rank() == 0) return;
    const bool hidden = context_.advances && !context_.model_is_new && is_hidden(free);
    if (hidden || wild || (!news_.any && free.clarity < tolerance::faded))
      part_.release(free, after_.N, hidden && after_.weak.regular, work_);
  }

  // The directions must pass more strictly than N does later, or they would come back without their terms.
  [[nodiscard]] bool is_hidden(const Basis& free) const {
    const Workspace::Frame frame(work_);
    const ConstMatrixView all =
        work_.beside(after_.N, free.columns.value.block(0, 0, after_.states(), free.rank()));
    if (!same_size()) return false;
    const Equations equations = context_.dynamics.step_equations(before_.unknown_inputs, work_);
    return is_invariant(equations, tracked_by_rows(all, state_sizes(equations, work_), work_), 1.0, work_);
  }

  const Belief& before_;
  const WeakContext& context_;
  News news_;
  MatrixView growth_;
  WeakPart& part_;
  const Information& information_;
  Belief& after_;
  Workspace& work_;
  ConstVector deviation_;
  Vector scale_;  // the larger of the deviation and the resolution
  ConstVector weights_;
};

}  // namespace

bool tidy(const Belief& before, const WeakContext& context, News news, ConstVector deviation,
          MatrixView growth, WeakPart& part, Belief& after, Workspace& work) {
  return Tidying(before, context, news, deviation, growth, part, after, work).run();
}

}  // namespace dkf
