// The arguments of one call of the C interface. They are good, unless this object is told to spoil one.
#pragma once

#include <dkf/dkf.h>

#include <deque>
#include <functional>
#include <string>
#include <vector>

#include "capi/heap.h"
#include "support/dense.h"

namespace support {

// Each function gives one argument. Its `names`, separated by |, are the words of which an error about that
// argument must use one.
class Arguments {
 public:
  enum Freedom {
    none = 0,
    may_be_null = 1,
    may_be_nan = 2,
    may_differ = 4,
    may_be_zero = 8,
    may_be_infinite = 16
  };

  // All the ways to spoil the arguments of a call are numbered from 0.
  explicit Arguments(int spoil = -1) : spoil_(spoil) {}
  Arguments(const Arguments&) = delete;
  Arguments& operator=(const Arguments&) = delete;
  ~Arguments() {
    for (const auto& destroy : cleanups_) destroy();
  }

  template <class T>
  T* handle(const char* names, T* good) {
    return spoils(names, "NULL") ? nullptr : good;
  }
  int64_t size(const char* names, int64_t good, int freedom = none);
  // A number of steps, or a time.
  int64_t count(const char* names, int64_t good, int freedom = none);
  // Of a matrix whose rows have `packed` entries, at least 2.
  int64_t ld(const char* names, int64_t packed);
  int32_t constant(const char* names, int32_t good);
  int32_t layout() { return constant("layout", DKF_ROW_MAJOR); }
  double positive(const char* names, double good, int freedom = none);
  const char* text(const char* names, const char* good);
  // Inputs and outputs have room for a size that is too large by one.
  const double* in(const char* names, const Mat& good, int freedom = none);
  double* out(const char* names, int freedom = none);
  template <class Integer>
  Integer* integer(const char* names) {
    return handle(names, static_cast<Integer*>(static_cast<void*>(room())));
  }
  template <class T>
  T** created(const char* names, void (*destroy)(T*)) {
    const Unwatched unwatched;
    T** place = static_cast<T**>(static_cast<void*>(room()));
    *place = static_cast<T*>(static_cast<void*>(place));  // not NULL, so that a failure must clear it
    cleanups_.emplace_back([=] { destroy(static_cast<void*>(*place) == place ? nullptr : *place); });
    if (spoils(names, "NULL")) return nullptr;
    left_handle_ = [=] { return *place != nullptr; };
    return place;
  }

  // Whether an argument was spoiled; if so, which and how.
  [[nodiscard]] bool spoiled() const { return names_ != nullptr; }
  [[nodiscard]] std::string description() const { return std::string(names_) + " is " + how_; }
  [[nodiscard]] bool named_in(const std::string& message) const;
  [[nodiscard]] bool left_handle() const { return left_handle_ && left_handle_(); }
  // All that the call wrote to arrays of doubles.
  [[nodiscard]] Mat outputs() const;

 private:
  static constexpr int room_size = 512;

  bool spoils(const char* names, const char* how);
  double* room();

  int spoil_;
  int next_ = 0;
  const char* names_ = nullptr;
  const char* how_ = nullptr;
  std::deque<Mat> arrays_;
  std::vector<const double*> outputs_;
  std::vector<std::function<void()>> cleanups_;
  std::function<bool()> left_handle_;
};

}  // namespace support
