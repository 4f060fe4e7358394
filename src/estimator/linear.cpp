#include "estimator/linear.h"

#include <cmath>
#include <memory>

namespace dkf::estimator {
namespace {

using enum Part;

// Adds `sign` times row i of a matrix, which may be unset, from the column `offset` on.
void add_row(const std::optional<RowMatrix>& block, Index i, double sign, Index offset, RowMatrix& target) {
  if (block)
    for_each_entry(block->pattern, i,
                   [&](Index e, Index j) { target.add(j + offset, sign * block->values[e]); });
}

class LinearSystem final : public System {
 public:
  LinearSystem(const SparseModel& model, bool dense) {
    take_sizes(model);
    linear = true;
    summarized = dense;
    const Index x_count = states - unknown_inputs;
    jacobian_.clear(2 * states);
    by_inputs_.clear(inputs);
    for (Index i = 0; i < equations; ++i) {
      add_row(model[A], i, -1.0, 0, jacobian_);
      add_row(model[G], i, -1.0, x_count, jacobian_);
      model[E] ? add_row(model[E], i, 1.0, states, jacobian_) : jacobian_.add(states + i, 1.0);
      add_row(model[B], i, -1.0, 0, by_inputs_);
      jacobian_.end_row();
      by_inputs_.end_row();
    }
    for (Index i = 0; i < readings; ++i) {
      add_row(model[C], i, -1.0, states, jacobian_);
      add_row(model[H], i, -1.0, states + x_count, jacobian_);
      add_row(model[D], i, -1.0, 0, by_inputs_);
      jacobian_.end_row();
      by_inputs_.end_row();
    }
    const RowMatrix none;
    const auto part = [&](Part which) -> const RowMatrix& { return model[which] ? *model[which] : none; };
    set_noise(jacobian_.pattern, part(Q), part(R), part(S));
  }

  bool evaluate(const Point& point, const Request& request, Workspace& /*work*/) const override {
    const Index first = point.advances ? 0 : equations;
    for (Index i = first; i < equations + readings; ++i) {
      double sum = i < equations ? 0.0 : point.y[i - equations];
      if (!point.u.empty()) sum += row_times(by_inputs_.pattern, by_inputs_.values.data(), i, point.u.data());
      for_each_entry(jacobian_.pattern, i, [&](Index e, Index j) {
        sum += jacobian_.values[e] * (j < states ? point.before[j] : point.x[j - states]);
      });
      if (!std::isfinite(sum) && (i < equations || !std::isnan(point.y[i - equations])))
        fail(Failure::overflow, "a residual at time ", point.time, " is beyond the range of a double");
      request.residual[i - first] = sum;
    }
    return true;
  }

  void add_input_terms(const Point& point, double* terms) const override {
    const Index first = point.advances ? 0 : equations;
    for (Index i = first; i < equations + readings && !point.u.empty(); ++i)
      terms[i - first] += row_terms(by_inputs_.pattern, by_inputs_.values.data(), i, point.u.data());
  }

  [[nodiscard]] const double* constant_jacobian(bool advances) const override {
    return jacobian_.values.data() + jacobian_.pattern.starts[advances ? 0 : equations];
  }

 private:
  void take_sizes(const SparseModel& model) {
    dynamic = model[A].has_value();
    if (!dynamic && !model[C]) fail(Failure::size, "the model has neither A nor C");
    if (dynamic && !model[Q])
      fail(Failure::size, "the model has no Q; set it to zeros if the equations are exact");
    if (model[C] && !model[R])
      fail(Failure::size, "the model has C but no R; set it to zeros if the readings are exact");
    for (const Part part : {B, E, G, Q, S}) {
      if (!dynamic && model[part]) fail(Failure::size, "the model has ", name_of(part), " but no A");
    }
    const auto rows = [&](Part part) { return model[part] ? model[part]->rows() : 0; };
    const auto cols = [&](Part part) { return model[part] ? model[part]->cols() : 0; };
    const auto require = [&](Part part, Index want_rows, Index want_cols, const char* reason) {
      if (!model[part] || (rows(part) == want_rows && cols(part) == want_cols)) return;
      fail(Failure::size, name_of(part), " is ", rows(part), " x ", cols(part), " but must be ", want_rows,
           " x ", want_cols, ": ", reason);
    };
    const Index x_count = cols(dynamic ? A : C);
    equations = rows(A);
    readings = rows(C);
    inputs = cols(model[B] ? B : D);
    unknown_inputs = cols(model[G] ? G : H);
    states = x_count + unknown_inputs;
    if (!model[E]) require(A, x_count, x_count, "without E it is square");
    require(E, equations, x_count, "the shape of A, since the estimator's state keeps its size");
    require(C, readings, x_count, "a column for each entry of x(k)");
    require(B, equations, inputs, "a row for each row of A");
    require(D, readings, inputs, "a row for each row of C, and a column for each of B");
    require(G, equations, unknown_inputs, "a row for each row of A");
    require(H, readings, unknown_inputs, "a row for each row of C, and a column for each of G");
    require(Q, equations, equations, "a row and a column for each row of A");
    require(R, readings, readings, "a row and a column for each row of C");
    require(S, equations, readings, "a row for each row of A, and a column for each row of C");
  }

  RowMatrix jacobian_;
  RowMatrix by_inputs_;
};

}  // namespace

SystemPointer system_of(const SparseModel& model) { return std::make_shared<LinearSystem>(model, false); }

SystemPointer system_of(const Model& model) {
  SparseModel converted;
  for (const Part part : all_parts) {
    if (model.has(part)) converted[part] = sparse::compressed(model[part]);
  }
  return std::make_shared<LinearSystem>(converted, true);
}

}  // namespace dkf::estimator
