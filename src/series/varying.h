// Some of a model's matrices, for each step of a series.
#pragma once

#include "linalg/error.h"
#include "model/model.h"

namespace dkf {

class Varying {
 public:
  // The matrices of all steps stand side by side, each with `cols` columns.
  void set(Part part, Index steps, Index cols, Matrix all) noexcept {
    series_.at(static_cast<std::size_t>(part)) = {std::move(all), steps, cols};
    parts_.add(part);
  }

  void require_steps(Index steps) const {
    parts_.for_each([&](Part part) {
      if (of(part).steps == steps) return;
      fail(Failure::size, "varying has ", name_of(part), " for ", of(part).steps, " steps, but y has ",
           steps);
    });
  }

  // Gives the model the matrices of this step, counted from 0.
  void apply(Index step, Model& model) const {
    parts_.for_each([&](Part part) {
      const Series& series = of(part);
      model.set(part, series.all.view().col_range(step * series.cols, series.cols));
    });
  }

 private:
  struct Series {
    Matrix all;
    Index steps = 0;
    Index cols = 0;
  };
  [[nodiscard]] const Series& of(Part part) const { return series_.at(static_cast<std::size_t>(part)); }

  std::array<Series, all_parts.size()> series_;
  Parts parts_;
};

}  // namespace dkf
