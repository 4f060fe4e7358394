#include "capacity.h"

#include <algorithm>

#include "sparse/memory.h"

namespace dkf::capi {
namespace {

void require_arrays(double count, Index entries) {
  require_memory(count * static_cast<double>(entries) * sizeof(double));
}

}  // namespace

void require_memory_for(const Model& model) {
  const Index order = std::max(model[Part::A].cols(), model[Part::E].cols());
  require_arrays(8.0, order * order);
}

void require_memory_for_steps(Index steps, Index states) {
  require_arrays(static_cast<double>(steps), states * states);
}

void require_memory_for_steady_steps(Index steps, Index states) {
  require_arrays(static_cast<double>(steps), 2 * states);
}

}  // namespace dkf::capi
