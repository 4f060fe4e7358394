#include "linalg/pivoting.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "linalg/loops.h"

namespace dkf {
namespace {

constexpr Level never = std::numeric_limits<Level>::max() / 4;

Span<Level> filled(Index size, Level level, Workspace& work) {
  const Span<Level> result = work.array<Level>(size);
  std::fill(result.begin(), result.end(), level);
  return result;
}

// The levels of the entries that are not zero, by columns.
class Entries {
 public:
  struct Entry {
    std::int32_t row;
    std::int32_t level;
  };

  Entries(ConstMatrixView M, Workspace& work)
      : all_(static_cast<Entry*>(static_cast<void*>(work.take(M.rows() * M.cols())))),
        starts_(work.array<Index>(M.cols() + 1)) {
    const Indices rows = work.array<Index>(M.rows());
    for (Index j = 0; j < M.cols(); ++j) {
      Index next = starts_[j];
      for (const Index i : rows.part(0, loops().nonzeros(M.rows(), M.col(j).data(), rows.data())))
        all_[next++] = {static_cast<std::int32_t>(i), static_cast<std::int32_t>(level_of(M(i, j)))};
      starts_[j + 1] = next;
    }
  }

  [[nodiscard]] Span<const Entry> of(Index j) const {
    return {all_ + starts_[j], starts_[j + 1] - starts_[j]};
  }

 private:
  Entry* all_;
  Indices starts_;
};

// The level of the largest entry of each row, or -never.
Span<Level> row_levels(ConstMatrixView M, Span<const Level> columns, Workspace& work) {
  const Span<Level> largest = filled(M.rows(), -never, work);
  for (Index j = 0; j < M.cols(); ++j) {
    for (Index i = 0; i < M.rows(); ++i) {
      if (M(i, j) != 0.0) largest[i] = std::max(largest[i], level_of(M(i, j)) + columns[j]);
    }
  }
  return largest;
}

}  // namespace

PivotScales scales_by_columns(ConstMatrixView M, Span<const Level> columns, Workspace& work) {
  const PivotScales scales{row_levels(M, columns, work), work.array<Level>(M.cols())};
  for (Level& level : scales.row) level = -level;
  std::copy(columns.begin(), columns.end(), scales.col.begin());
  return scales;
}

Span<Level> typical_sizes(ConstMatrixView M, Workspace& work) {
  constexpr int most_sweeps = 64;  // a dense matrix needs two; a long chain settles locally, which is enough
  const Span<Level> sizes = work.array<Level>(M.cols());
  const Workspace::Frame frame(work);
  const Entries entries(M, work);
  const Span<Level> row = work.array<Level>(M.rows());
  const Span<Level> count = work.array<Level>(M.rows());
  for (Index j = 0; j < M.cols(); ++j) {
    for (const Entries::Entry entry : entries.of(j)) ++count[entry.row];
  }
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    std::fill(row.begin(), row.end(), 0);
    for (Index j = 0; j < M.cols(); ++j) {
      const Level size = sizes[j];
      for (const Entries::Entry entry : entries.of(j)) row[entry.row] += entry.level + size;
    }
    for (Index i = 0; i < M.rows(); ++i) row[i] /= std::max(count[i], Level{1});
    Level change = 0;
    for (Index j = 0; j < M.cols(); ++j) {
      Level sum = 0;
      for (const Entries::Entry entry : entries.of(j)) sum += row[entry.row] - entry.level;
      const Level size = sum / std::max(entries.of(j).size(), Index{1});
      change = std::max(change, std::abs(size - sizes[j]));
      sizes[j] = size;
    }
    if (change < octave / 8) break;
  }
  return sizes;
}

Vector magnitudes(Span<const Level> levels, Workspace& work) {
  constexpr Level range = 1000;
  const Vector result = work.vector(levels.size());
  for (Index i = 0; i < levels.size(); ++i)
    result[i] = std::ldexp(1.0, static_cast<int>(std::clamp(levels[i] / octave, -range, range)));
  return result;
}

}  // namespace dkf
