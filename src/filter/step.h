// What goes into one step or observe and what comes out, on whichever path.
#pragma once

#include "linalg/tracked.h"
#include "model/belief.h"

namespace dkf {

struct Data {
  ConstVector y;       // NaN where missing
  ConstVector packed;  // [y; u], with zeros where missing
  Index missing = 0;
  Index time = 0;  // before the step
};

// The latent variables of the belief before, in those of the belief after:
//
//   [ ε ]                [ ε⁺ ]         [      0       ] [ λ⁺ ]
//   [ δ ] = offset + J   [ δ⁺ ] + U ρ + [ carried lost ] [ μ  ]
//   [ λ ]
//
// ρ is standard normal and no later data see it; μ is unknown for good. Only ε has no rows of [carried lost].
struct Link {
  ConstMatrixView offset;
  ConstMatrixView J;
  ConstMatrixView U;
  ConstMatrixView directions;  // [carried lost]
};

// Exact equations for the weak variables: entries δ + mean = 0, where mean = KY [mean before; packed data].
struct Constraints {
  ConstIndices pivots;  // the variable for which each has a one, and the others zero
  Tracked entries;
  ConstMatrixView mean;
  ConstMatrixView KY;
};

// The rows of a step, as functions of [mean; packed data]: the innovations, the states, and for a link ε and
// λ. substitute() by the gains conditions them.
struct Array {
  Tracked KY;
  ConstMatrixView gains;
  Constraints constraints{};
};

// Results that only some callers want. They are views into the workspace, in the caller's frame.
struct Extras {
  bool wants_link = false;
  bool wants_response = false;
  bool wants_every_digit = false;  // a step by squares rounds too much to tell that the covariance is steady
  // The stepper sets these two.
  bool wants_array = false;
  enum class Squares { barred, allowed, failed } squares = Squares::barred;
  Link link{};
  Array array{};
  // The matrix that takes [z; mean; packed data] to [whitened innovation; new z; new mean].
  ConstMatrixView response{};
  // With a link as well, the matrix that takes the same to the link's offset.
  ConstMatrixView offset_response{};
  // Whether redundant equations were looked for. The step then depends on its data by more than its response.
  bool checked = false;
  // If so, those that were found, as rows that take [mean; packed data] to zero.
  ConstMatrixView redundant{};
};

// In the order of the C counters.
enum class Path { general, tuned, steady };

struct Outcome {
  Belief belief;
  Matrix innovation;          // whitened
  double squares = 0.0;       // of the innovation
  double log_constant = 0.0;  // the step's log-likelihood, but for the density of the whitened innovation
  Path path = Path::general;
  bool inaccurate = false;  // it crossed a limit of double precision
  bool rough = false;       // only for the log-likelihood and the smoother, which look back at the start
  bool doubtful = false;    // so rough that the estimate is affected too, until the filter forgets it

  [[nodiscard]] bool gives_notice() const { return inaccurate || doubtful; }
  void clear_notices() { inaccurate = rough = doubtful = false; }
};

}  // namespace dkf
