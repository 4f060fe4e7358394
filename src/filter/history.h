// What a filter keeps of its past for smoothing: after each step and observe, the data, the belief and the
// link.
#pragma once

#include <array>
#include <deque>

#include "filter/step.h"

namespace dkf {

// Hands out the memory of records from chunks, each of which lives as long as a record in it.
class Arena {
 public:
  Arena() = default;
  // A copy shares no chunk that is still being filled.
  Arena(const Arena& /*other*/) {}
  // NOLINTNEXTLINE(bugprone-unhandled-self-assignment,cert-oop54-cpp): it copies nothing
  Arena& operator=(const Arena& /*other*/) { return *this; }
  ~Arena() = default;

  // A new chunk grows with the number of `records` that are held, so that its unused part stays in
  // proportion.
  std::shared_ptr<double> take(Index size, Index records);

 private:
  std::shared_ptr<const Buffer> chunk_;
  Index used_ = 0;
};

// All the matrices of one step or observe, side by side.
class Record {
 public:
  Record(bool advances, std::shared_ptr<const Model> model, const Data& data, const Belief& after,
         const Link& link, Arena& arena, Index records);

  [[nodiscard]] bool advances() const { return advances_; }
  [[nodiscard]] const std::shared_ptr<const Model>& model() const { return model_; }
  [[nodiscard]] ConstVector data() const { return part(0).col(0); }  // y, with NaN where missing, and u
  [[nodiscard]] ConstMatrixView mean() const { return part(1); }
  [[nodiscard]] ConstMatrixView L() const { return part(2); }
  [[nodiscard]] ConstMatrixView N() const { return part(4); }
  [[nodiscard]] Index weak_count() const { return sizes_[3].cols; }
  [[nodiscard]] ConstMatrixView loading() const;  // [L W N]
  [[nodiscard]] Link link() const { return {part(5), part(6), part(7), part(8)}; }
  [[nodiscard]] Weak weak() const;
  [[nodiscard]] Index unknown_inputs() const { return unknown_inputs_; }
  [[nodiscard]] Index bytes() const;

 private:
  [[nodiscard]] ConstMatrixView part(std::size_t index) const;

  struct Size {
    std::int32_t rows;
    std::int32_t cols;
  };
  std::shared_ptr<const Model> model_;
  std::shared_ptr<double> values_;  // never changed, so copies of a history share them
  std::array<Size, 10> sizes_{};
  std::int32_t unknown_inputs_;
  bool advances_;
};

class History {
 public:
  static constexpr Index unbounded = -1;

  // Starts at `time`, and keeps the last `lag` steps.
  History(Index lag, Index time, const Belief& belief);

  [[nodiscard]] Index lag() const { return lag_; }
  void set_lag(Index lag) noexcept;
  // If this fails, nothing has changed.
  void append(bool advances, std::shared_ptr<const Model> model, const Data& data, const Belief& after,
              const Link& link);
  // Takes back the latest records of an unbounded history.
  void truncate(std::size_t size) noexcept;

  void swap(History& other) noexcept;

  // Only the belief of the first record counts.
  [[nodiscard]] const std::deque<Record>& records() const { return records_; }
  [[nodiscard]] Index first_time() const { return first_time_; }
  [[nodiscard]] Index steps() const { return steps_; }
  [[nodiscard]] Index bytes() const;

  // The problem that the history poses, for a solver that starts afresh.
  [[nodiscard]] Belief first_belief() const;
  [[nodiscard]] std::vector<Event> events() const;

 private:
  Arena arena_;
  std::deque<Record> records_;
  Index lag_;
  Index first_time_;
  Index steps_ = 0;
};

}  // namespace dkf
