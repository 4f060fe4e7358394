#include "storage/checkpoint_1_1.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "diffuse/opening.h"
#include "diffuse/thresholds.h"
#include "diffuse/update.h"
#include "linalg/dense.h"
#include "linalg/error.h"

namespace dkf {

Index unpack_weak(ConstVector packed, System& system, Belief& belief, Workspace& work) {
  constexpr Index scalars = 7;
  const auto require = [](bool holds) {
    if (!holds) fail(Failure::argument, "sums is damaged: its diffuse part is not that of any filter");
  };
  require(packed.size() >= scalars);
  const auto scalar = [&](Index place, Index most) {
    const double value = packed[place];
    require(value >= 0.0 && value <= static_cast<double>(most) && value == std::floor(value));
    return static_cast<Index>(value);
  };
  const Index n = belief.states();
  const Index d = scalar(0, n);
  const Index r = scalar(1, d);
  const Index origins = scalar(2, packed.size());
  require(packed.size() == scalars + (2 * n + origins + 2) * d + (2 * d + 1) * r + n);
  const double* next = packed.data() + scalars;
  const auto take = [&](Index rows, Index cols) {
    return ConstMatrixView(std::exchange(next, next + rows * cols), rows, cols, rows);
  };

  Diffuse& diffuse = belief.diffuse;
  diffuse.age = scalar(3, Index{1} << 53);
  diffuse.proper = scalar(5, 3) < 2 && r == d;
  diffuse.regular = scalar(6, 1) == 1;
  diffuse.W.assign(take(n, 2 * d).col_range(0, d));
  diffuse.information.reset(d + 1, d);
  copy(take(d + 1, r), diffuse.information.view().col_range(0, r));
  require(is_lower_triangular(diffuse.information));
  for (Index k = 0; k < r; ++k) require(diffuse.information(k, k) > 0.0);
  row_norms(work.beside(take(d, r), diffuse.information.block(0, 0, d, r)),
            diffuse.terms.reshape(d, 1).col(0));
  // It kept no origin for a variable that could no longer be free.
  diffuse.origin.reset(origins + d, d);
  copy(take(origins, d), diffuse.origin.view().row_range(0, origins));
  for (Index j = 0; j < d; ++j)
    diffuse.origin(origins + j, j) = is_zero(diffuse.origin.view().col_range(j, 1)) ? 1.0 : 0.0;
  diffuse.units.assign(as_column(units_of(belief, system, work)));
  return d - r;
}

void open_deferred(double log_stretch, System& system, Progress& progress, Workspace& work) {
  const Belief given = progress.belief;
  if (!system.keeps_size(given.states(), given.unknown_inputs)) return;
  const UnobservableSubspace& subspace = system.unobservable(given.unknown_inputs, given.N, work);
  const Split split = subspace.split(given.N, true, work);
  const Index count = split.others.size();
  if (count == 0) return;
  const Opening opening = open_unknown(
      given, {split.others, split.kept.value, subspace.directions(split.coordinates, work).value}, false,
      system, false, progress.belief, work);
  const double range = -2.0 * std::log(tolerance::diffuse_range);
  const double each = std::clamp(log_stretch / static_cast<double>(count), -range, range);
  Diffuse& diffuse = progress.belief.diffuse;
  scale(std::exp(each), diffuse.origin.view().col_range(diffuse.count() - count, count));
  diffuse.regular = true;
  progress.sums.totals.add(0.0, -count, opening.log_jacobian + each * static_cast<double>(count));
}

}  // namespace dkf
