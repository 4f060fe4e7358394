#include "stationary/start.h"

#include <optional>
#include <utility>

#include "algebra/stein.h"
#include "linalg/error.h"

namespace dkf::stationary {

using namespace algebra;

Belief Start::belief() const {
  Workspace work;
  Belief result = prior(mean.col(0), solution.P, 0, work);
  result.N = solution.N;
  result.unknown_inputs = shape.d_after;
  return result;
}

Start start_of(const Model& model, ConstVector u, Workspace& work) {
  const analysis::InvariantModel whole = analysis::invariant_model(model, work);
  const Index l = whole.shape.equations;
  const Index m = whole.shape.inputs;
  if (!u.empty() && u.size() != m)
    fail(Failure::size, "u has ", u.size(), " entries but the model has ", m, " inputs");
  Start start;
  start.model = model;
  start.shape = whole.shape;
  start.equations.pencil.F.assign(whole.pencil.F.view().row_range(0, l));
  start.equations.pencil.K.assign(whole.pencil.K.view().row_range(0, l));
  start.equations.W.assign(whole.W.block(0, 0, l, l));
  start.u = u.empty() ? Matrix(m, 1) : Matrix(as_column(u));
  start.forcing = whole.Y.block(0, whole.shape.readings, l, m) * start.u;
  start.solution =
      riccati::solve(start.equations, {riccati::Method::automatic, riccati::Purpose::stationary}, work);

  const auto& [Z, T] = start.solution.gain;
  std::optional<Matrix> mean = sum_of_powers(T, Z * start.forcing, Matrix::identity(1));
  if (!mean && start.solution.marginal) {
    fail(Failure::no_solution,
         "the model has no stationary mean for this u: further rows of E determine a mode "
         "on the unit circle that gets no noise, and it never forgets its start");
  }
  if (!mean) fail(Failure::overflow, "the stationary mean is beyond the range of a double");
  start.mean = std::move(*mean);
  return start;
}

}  // namespace dkf::stationary
