#include "capacity.h"

#ifdef __linux__
#include <sys/sysinfo.h>
#endif

#include "linalg/address_space.h"
#include "linalg/error.h"

namespace dkf::capi {
namespace {

// Less than this takes too little time to be worth two calls to the system.
constexpr double bytes_worth_asking = 0x1p26;

bool could_have(double bytes) {
#ifdef __linux__
  struct sysinfo system {};
  if (sysinfo(&system) != 0) return true;
  if (bytes > (static_cast<double>(system.totalram) + system.totalswap) * system.mem_unit) return false;
#endif
  return address_space_has_room(static_cast<std::size_t>(bytes));
}

void require_arrays(double count, Index entries) {
  const double bytes = count * static_cast<double>(entries) * sizeof(double);
  if (bytes < bytes_worth_asking || could_have(bytes)) return;
  fail(Failure::memory, "there is not enough memory for a problem of this size: it needs at least ",
       rounded(bytes / 1e9, 3), " GB");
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
