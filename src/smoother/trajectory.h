// Estimates at a run of consecutive times: the result of smoothing, with or without a boundary condition.
#pragma once

#include <cstddef>
#include <iterator>
#include <utility>
#include <vector>

#include "linalg/matrix.h"
#include "model/notice.h"

namespace dkf {

// What to compute besides means and unknown directions.
struct Contents {
  bool covariances = false;
  bool cross = false;
  bool noises = false;
  bool standardized = false;
};

// Views into a trajectory. All are orthogonal projections on the directions that are not unknown. Those that
// were not asked for are empty.
template <class T>
struct EstimateView {
  Span<T> mean;
  View<T> covariance;
  View<T> cross;  // with the time before
  Span<T> w;
  Span<T> v;  // of the step and then of each observe; NaN where missing
  Span<T> standardized_w;
  Span<T> standardized_v;
};

class Trajectory {
 public:
  struct Extent {
    Index states = 0;
    Index equations = 0;
    Index readings = 0;
  };

  // Makes room, not initialized, for one estimate for each extent.
  Trajectory(Index first_time, Contents contents, std::vector<Extent> extents);

  [[nodiscard]] Index first_time() const { return first_time_; }
  [[nodiscard]] Index last_time() const { return first_time_ + std::ssize(extents_) - 1; }
  [[nodiscard]] Contents contents() const { return contents_; }
  [[nodiscard]] const Extent& extent(Index time) const { return extents_[slot(time)]; }

  [[nodiscard]] EstimateView<double> at(Index time) { return views<double>(time); }
  [[nodiscard]] EstimateView<const double> at(Index time) const { return views<const double>(time); }

  // An orthonormal basis, with no columns unless it is set. The row of an estimable entry is exactly zero.
  [[nodiscard]] ConstMatrixView unknown(Index time) const;
  void set_unknown(Index time, ConstMatrixView basis);
  // Whether a direction is unknown at any time.
  [[nodiscard]] bool partial() const { return !unknown_.empty(); }
  // Whether it rests on a step that crossed a limit of double precision.
  [[nodiscard]] bool inaccurate() const { return inaccurate_; }
  void set_inaccurate(bool inaccurate) { inaccurate_ = inaccurate; }
  // Why, if it comes from a filter.
  [[nodiscard]] const Inaccuracy& inaccuracy() const { return inaccuracy_; }
  void set_inaccuracy(const Inaccuracy& inaccuracy) {
    inaccuracy_ = inaccuracy;
    inaccurate_ = static_cast<bool>(inaccuracy);
  }

 private:
  [[nodiscard]] std::size_t slot(Index time) const { return static_cast<std::size_t>(time - first_time_); }

  // Calls place(rows, cols) for each part of an estimate, in the order of storage.
  template <class T, class Place>
  [[nodiscard]] EstimateView<T> lay_out(std::size_t k, Place place) const {
    const Extent& here = extents_[k];
    const Index n = here.states;
    return {place(n, 1).col(0),
            place(n, contents_.covariances ? n : 0),
            place(n, contents_.cross && k > 0 ? extents_[k - 1].states : 0),
            place(contents_.noises ? here.equations : 0, 1).col(0),
            place(contents_.noises ? here.readings : 0, 1).col(0),
            place(contents_.standardized ? here.equations : 0, 1).col(0),
            place(contents_.standardized ? here.readings : 0, 1).col(0)};
  }

  template <class T>
  [[nodiscard]] EstimateView<T> views(Index time) const {
    T* next = values_.data() + offsets_[slot(time)];
    return lay_out<T>(slot(time), [&](Index rows, Index cols) {
      return View<T>(std::exchange(next, next + rows * cols), rows, cols, rows);
    });
  }

  Index first_time_;
  Contents contents_;
  std::vector<Extent> extents_;
  std::vector<Index> offsets_;
  Buffer values_;
  std::vector<Matrix> unknown_;  // empty until one is set
  bool inaccurate_ = false;
  Inaccuracy inaccuracy_;
};

}  // namespace dkf
