// How each step of a history responds to the right side of its equations,
//
//   F x(k) = K x(k-1) + g + noise,      g = [B u; y - D u].
//
// A history doesn't hold that, since smoothing doesn't need it. So each step is taken again from the belief
// before it, with a model that has one more input for each equation.
#pragma once

#include <memory>
#include <optional>

#include "filter/filter.h"

namespace dkf {

// What a belief holds of the data is s = [z; mean], with z as in Diffuse. A step is linear in s and g:
//
//   [ ν      ]     [ V ] [ s ]
//   [ s⁺     ]  =  [ H ] [ g ]
//   [ offset ]     [ O ]
//
// Here g has the readings first and then the equations, of which an observe has none. A missing reading has a
// zero column.
struct Response {
  MatrixView VH;
  MatrixView O;               // no rows unless it was wanted
  ConstMatrixView redundant;  // rows that take [s; g] to zero
  ConstVector innovation;     // ν
  ConstMatrixView to_inputs;  // how ν responds to u
  Index given = 0;            // entries of s
  Index readings = 0;
  Index equations = 0;

  [[nodiscard]] Index rows() const { return readings + equations; }
  [[nodiscard]] MatrixView H() const {
    return VH.row_range(innovation.size(), VH.rows() - innovation.size());
  }

  // Becomes the response of the step without the latest row of each redundancy, as the log-likelihood has it.
  void delete_redundant_rows(Workspace& work);
};

class Responses {
 public:
  using Iterator = History::Records::Iterator;

  // Returns pass(responses).
  template <class Pass>
  static auto of(const Filter& filter, Pass pass) {
    try {
      return pass(Responses(filter, false));
    } catch (const Diverged&) {
      return pass(Responses(*recorded_again(filter), true));
    }
  }

  [[nodiscard]] History::Records records() const { return filter_.history().records(); }
  [[nodiscard]] const Belief& last_belief() const { return filter_.belief(); }

  // Of a step or an observe that began at `time`.
  Response find(const Iterator& record, Index time, bool with_offset, Workspace& work);
  // The system of the record that was last asked for.
  [[nodiscard]] System& system() { return sensors_ ? sensors_->system() : stepper_.system(); }

  [[nodiscard]] ConstVector inputs(const Record& record) const;
  // For system().
  Data data_of(const Record& record, Index time, Workspace& work) const;
  [[nodiscard]] const kernels::Set* kernels() const { return filter_.kernels(); }
  // Whether system() is ready for this step too, which is no steady one and involves nothing unknown.
  [[nodiscard]] bool is_plain(const Iterator& record, Index time) const;
  // ν for `count` steps from `last` back, of the steady segment that `response` was found in.
  ConstMatrixView innovations(const Response& response, Iterator last, Index count, Workspace& work) const;

 private:
  // Diffuse variables mean what the steps that follow take them for only if a step is repeated bit for bit.
  // It isn't if the kernels have changed since, for example. The history is then recorded anew.
  struct Diverged {};

  Responses(const Filter& filter, bool widened);
  static std::unique_ptr<Filter> recorded_again(const Filter& filter);
  void use_model(const Model& model, Workspace& work);
  void use_dynamics_of(const Iterator& record, Workspace& work);

  const Filter& filter_;
  bool widened_;  // whether the models in the history have the further inputs already
  Workspace setup_;
  Stepper stepper_;
  const Model* model_ = nullptr;  // in the history, that the stepper has
  bool determined_ = false;  // it last took a step from a belief with no unknown directions or diffuse part
  Iterator sensed_;          // the record of sensors alone for which that model was last sought
  std::optional<Stepper> sensors_;
  Model wide_;
  Belief before_;
  Outcome outcome_;
};

// The first record of the steady segment that ends with this one, or else this one.
Responses::Iterator start_of_run(Responses::Iterator last, const History::Records& records);

}  // namespace dkf
