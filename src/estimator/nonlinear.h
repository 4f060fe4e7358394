// Models that are callbacks. include/dkf/nonlinear.h has their contract.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "estimator/system.h"

namespace dkf::estimator {

using Transition = std::int32_t (*)(void* user, std::int64_t time, const double* before, std::int64_t m,
                                    const double* u, double* f, double* df);
using Equations = std::int32_t (*)(void* user, std::int64_t time, const double* x, const double* before,
                                   std::int64_t m, const double* u, double* g, double* dx, double* dbefore);
using Sensor = std::int32_t (*)(void* user, std::int64_t time, const double* x, std::int64_t m,
                                const double* u, const double* y, double* h, double* dh);

// The entries of a Jacobian, in the order in which a callback writes them.
struct Derivative {
  struct Entry {
    Id row;
    Id col;
  };
  bool by_rows = true;                        // the order, if all entries are there
  std::optional<std::vector<Entry>> entries;  // if not. Repeated ones are added up.
  Index rows = 0;                             // of that pattern
};

// The Jacobians, in the order of the C constants.
enum Block : std::uint8_t { by_before, by_state, by_sensor };

struct NonlinearModel {
  Index states = 0;
  Index equations = 0;
  Index readings = 0;
  Transition transition = nullptr;  // or
  Equations implicit = nullptr;     // or neither, for a snapshot
  Sensor sensor = nullptr;
  void* process_user = nullptr;
  void* sensor_user = nullptr;
  bool process_derives = false;  // whether the callback gives its Jacobians
  bool sensor_derives = false;
  std::array<Derivative, 3> derivatives{};
  std::optional<RowMatrix> Q{};
  std::optional<RowMatrix> R{};
};

// Refuses a model that lacks a part, or whose sizes disagree.
SystemPointer system_of(const NonlinearModel& model);

// Refuses Jacobians that differences contradict at this point, and names the worst entry. An entry that a
// pattern leaves out counts as zero.
void check_jacobians(const NonlinearModel& model, const Point& point);

// The step of the differences for a state of this size, whose deviation given all others is `unit`, or 0 if
// that is not known yet.
double difference_step(double size, double unit);
// The relative error that such differences leave.
inline constexpr double difference_precision = 0x1p-30;

}  // namespace dkf::estimator
