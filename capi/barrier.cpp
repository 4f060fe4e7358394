#include "barrier.h"

#include <exception>
#include <new>
#include <stdexcept>

#include "arguments.h"
#include "linalg/error.h"

namespace dkf::capi {
namespace {

constexpr dkf_status status_of(Failure kind) { return static_cast<dkf_status>(kind); }

static_assert(status_of(Failure::argument) == DKF_ERR_ARGUMENT && status_of(Failure::size) == DKF_ERR_SIZE &&
              status_of(Failure::not_finite) == DKF_ERR_NOT_FINITE &&
              status_of(Failure::covariance) == DKF_ERR_COVARIANCE &&
              status_of(Failure::contradiction) == DKF_ERR_CONTRADICTION &&
              status_of(Failure::overflow) == DKF_ERR_OVERFLOW &&
              status_of(Failure::memory) == DKF_ERR_MEMORY &&
              status_of(Failure::unavailable) == DKF_ERR_UNAVAILABLE &&
              status_of(Failure::no_solution) == DKF_ERR_NO_SOLUTION &&
              status_of(Failure::not_unique) == DKF_ERR_NOT_UNIQUE &&
              status_of(Failure::numerical) == DKF_ERR_NUMERICAL &&
              status_of(Failure::gamma) == DKF_ERR_GAMMA &&
              status_of(Failure::not_estimable) == DKF_ERR_NOT_ESTIMABLE &&
              status_of(Failure::budget) == DKF_ERR_BUDGET &&
              status_of(Failure::internal) == DKF_ERR_INTERNAL);

// It has no destructor, which would keep dlclose from unloading the library.
static_assert(std::is_trivially_destructible_v<Message>);
thread_local Message last_error;

dkf_status report(Failure kind, const char* text, const char* more = "") noexcept {
  last_error = Message();
  last_error << text << more;
  return status_of(kind);
}

}  // namespace

dkf_status report_exception() noexcept {
  constexpr const char* no_memory = "there is not enough memory for a problem of this size";
  try {
    throw;
  } catch (const Error& error) {
    return report(error.kind(), error.what());
  } catch (const std::bad_alloc&) {
    return report(Failure::memory, no_memory);
  } catch (const std::length_error&) {
    return report(Failure::memory, no_memory);
  } catch (const std::exception& error) {
    return report(Failure::internal, "internal error: ", error.what());
  } catch (...) {
    return report(Failure::internal, "internal error");
  }
}

}  // namespace dkf::capi

const char* dkf_last_error(void) { return dkf::capi::last_error.text(); }

dkf_status dkf_set_last_error(const char* message) {
  using namespace dkf::capi;
  // The message may be the present one, so it is copied first.
  return guarded([&] { last_error = dkf::Message() << &required("message", message); });
}
