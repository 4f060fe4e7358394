// A checked model, with the facts about it that are worked out once, when a step first needs them.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "linalg/blas.h"
#include "model/dust.h"
#include "model/hidden.h"
#include "model/reduction.h"

namespace dkf {

// Whether memory is set aside ahead, so that no step allocates. At larger sizes BLAS allocates anyway.
inline bool reserves_ahead(const Shape& shape) {
  return std::max(shape.before(), shape.after()) < blas_order && shape.rows() < 3 * blas_order;
}

// The first step finds N as the start made it. If that was from no prior, x(1) has a flat density in all of
// N.
enum class Start { later, first, from_nothing };

// A subspace that the model hides, and whether all of the unknown directions lie in it.
struct Hold {
  const HiddenSubspace* subspace = nullptr;
  bool all = false;
};

// The equations of one step or observe, ready for reduce().
struct Problem {
  Equations equations;        // without the rows of missing readings
  Tracked N;                  // the unknown directions before it
  double log_constant = 0.0;  // what the log-likelihood gains besides the reduction's Jacobian
  double deferred = 0.0;      // and what it gains later, if the directions that a gap hides are seen
  // The span of N if the model keeps that, or else what a gap hides; and what all the readings leave hidden.
  std::array<Hold, 2> hidden{};
  Known known{};

  // Holds the unknown directions after the step in those subspaces.
  void hold_hidden(const Reduction& reduction, Workspace& work) const;
};

class System {
 public:
  // What replace() will do. Getting it can fail; replace() cannot.
  struct Change {
    Parts parts;
    bool resized = false;
  };

  System(const Model& model, Workspace& work) { replace(model, prepare(model, work)); }

  // Checks the model and makes room for it, at the cost of what differs. This system stays as it is.
  Change prepare(const Model& model, Workspace& work);
  void replace(const Model& model, Change change) noexcept;
  // Just before replace() changes a part, gives it to a model that has room for the new one.
  void hand_over(Part part, Model& keeper) noexcept { model_.swap(part, keeper); }
  // Makes room for the lazy work, and for another model of this shape.
  void reserve(const Shape& shape);

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] const Noise& noise() const { return noise_; }
  // A copy that outlives later changes.
  const std::shared_ptr<const Model>& snapshot();

  // Whether E is the identity, set or not.
  [[nodiscard]] bool ordinary() const { return ordinary_; }
  // Whether every combination of the equations of a step receives noise.
  [[nodiscard]] bool definite() const {
    return (model_.has(Part::S) ? noise_.joint.rank : noise_.process.rank + noise_.sensor.rank) ==
           shape_.rows();
  }
  // Whether the sensors are independent, and so many that it pays to take them a few at a time.
  [[nodiscard]] bool has_many_sensors() const { return many_sensors_; }

  // Chooses the working model for what follows, and returns whether it is another than before. Dust is left
  // out wherever it could decide a rank: while the belief is `diffuse`, and with an E or exact readings.
  // To put it back during a start would itself be a signal, which a weak direction can't be told from.
  bool choose_working_model(bool diffuse, Workspace& work) {
    const bool matters = diffuse || !ordinary_ || noise_.sensor.rank < shape_.readings;
    if (matters && !has_dust_) has_dust_ = remove_dust(model_, clean_, work);
    const bool cleans = matters && *has_dust_;
    return std::exchange(cleans_, cleans) != cleans;
  }
  [[nodiscard]] const Model& working_model() const { return cleans_ ? clean_ : model_; }
  [[nodiscard]] bool cleans() const { return cleans_; }

  Equations step_equations(Index d_present, Workspace& work) const {
    return dkf::step_equations(working_model(), noise_, d_present, work);
  }
  Equations observe_equations(Index states, Index d_present, Workspace& work) const {
    return dkf::observe_equations(working_model(), noise_, states - d_present, d_present, work);
  }

  // Of a step: see model/resolution.h.
  ConstVector resolution(Workspace& work);
  // The subspace hidden from the readings that are not NaN in y, or from all if y is empty. The state has
  // the same size before and after a step.
  const HiddenSubspace& hidden(Index d_present, ConstVector y, Workspace& work);
  std::optional<double> log_det_E(Workspace& work);  // nothing unless E is invertible
  // Whether E is invertible and there are no unknown inputs, so that the likelihood is a density of y.
  bool regular(Workspace& work);
  // E⁻¹ A X, for a regular system.
  Tracked transition_of(Tracked X, Workspace& work) const;

  // `from_nothing` says that nothing at all is known yet, not even that the state obeys the dynamics.
  Problem step_problem(Index d_present, ConstMatrixView N, ConstVector y, Start start, Workspace& work);
  Problem observe_problem(Index d_present, ConstMatrixView N, ConstVector y, Workspace& work) const;

 private:
  void set_constant(Tracked excluded, Problem& problem, Workspace& work);

  Model model_;
  Shape shape_;
  Noise noise_;
  Noise next_noise_;
  std::shared_ptr<const Model> snapshot_;
  bool ordinary_ = true;
  bool many_sensors_ = false;
  Model clean_;  // without its dust
  std::optional<bool> has_dust_;
  bool cleans_ = false;
  Matrix resolution_;  // no columns until it is found
  std::optional<std::optional<double>> log_det_E_;
  HiddenSubspace own_span_;  // of unknown directions that are hidden as they stand
  HiddenSubspace hidden_;
  bool hidden_found_ = false;
  HiddenSubspace hidden_in_gap_;  // for the latest pattern of missing readings
  std::vector<bool> gap_;         // that pattern, or empty
};

}  // namespace dkf
