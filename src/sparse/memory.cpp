#include "sparse/memory.h"

#include <cstddef>

#ifdef __linux__
#include <sys/sysinfo.h>
#endif

#include "linalg/address_space.h"
#include "linalg/error.h"

namespace dkf {
namespace {

// Less than this takes too little time to be worth two calls to the system.
constexpr double bytes_worth_asking = 0x1p26;

bool could_have(double bytes) {
  if (bytes > 0x1p62) return false;
#ifdef __linux__
  struct sysinfo system {};
  if (sysinfo(&system) != 0) return true;
  if (bytes > (static_cast<double>(system.totalram) + system.totalswap) * system.mem_unit) return false;
#endif
  return address_space_has_room(static_cast<std::size_t>(bytes));
}

}  // namespace

void require_memory(double bytes) {
  if (bytes < bytes_worth_asking || could_have(bytes)) return;
  fail(Failure::memory, "there is not enough memory for a problem of this size: it needs at least ",
       rounded(bytes / 1e9, 3), " GB");
}

}  // namespace dkf
