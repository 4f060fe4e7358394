#include "linalg/pivoting.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "linalg/loops.h"

namespace dkf {
namespace {

// Each is beyond any sum of the one before and of the levels of doubles along a chain of rows.
constexpr Level free_level = Level{1} << 36;   // an unknown that no row determines
constexpr Level exact_level = Level{1} << 40;  // the weight of an exact row in the matching
constexpr Level first_level = Level{1} << 44;  // puts exact rows before all others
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

// Gives each of `level.size()` columns a row of its own at the least total cost, by shortest augmenting paths
// (the Hungarian method), and stores the columns' least dual variables in `level`. costs(j, visit) calls
// visit(row, cost) for the rows that column j may have. A search looks only at the rows that it has come
// upon.
template <class Costs>
void match(Index rows, Costs costs, Span<Level> level, Workspace& work) {
  const Workspace::Frame frame(work);
  const Index start = rows;  // a row beyond the last holds the column that is being placed
  const Span<Level> price = work.array<Level>(rows + 1);
  const Span<Level> distance = filled(rows + 1, never, work);
  const Indices previous = work.array<Index>(rows + 1);
  const Indices seen = work.array<Index>(rows + 1);  // first those that have been reached
  const Indices owner = work.array<Index>(rows + 1);
  std::fill(owner.begin(), owner.end(), -1);
  for (Index column = 0; column < level.size(); ++column) {
    owner[start] = column;
    distance[start] = 0;
    Index row = seen[0] = start;
    Index reached = 1;
    Index count = 1;
    while (owner[row] >= 0) {
      const Level so_far = distance[row] - level[owner[row]];
      costs(owner[row], [&](Index i, Level cost) {
        if (so_far + cost - price[i] >= distance[i]) return;
        if (distance[i] == never) seen[count++] = i;
        distance[i] = so_far + cost - price[i];
        previous[i] = row;
      });
      Index* nearest = std::min_element(seen.begin() + reached, seen.begin() + count, [&](Index a, Index b) {
        return std::pair(distance[a], owner[a]) < std::pair(distance[b], owner[b]);
      });
      row = seen[reached] = std::exchange(*nearest, seen[reached]);
      ++reached;
    }
    for (const Index i : seen.part(0, reached - 1)) {
      level[owner[i]] += distance[row] - distance[i];
      price[i] -= distance[row] - distance[i];
    }
    for (const Index i : seen.part(0, count)) distance[i] = never;
    for (; row != start; row = previous[row]) owner[row] = owner[previous[row]];
  }
}

}  // namespace

// The matching of unknowns to rows with the greatest product of weighted entries is the same in any units.
// Its dual variables solve size(j) = max(noise(i), |M(i,k)| size(k)) / |M(i,j)| over the matched pairs (i,
// j): they are the uncertainties that back substitution would give. Each unknown also has a very vague row of
// its own.
PivotScales scales_by_noise(ConstMatrixView M, ConstVector noise, Span<const Level> sizes, Workspace& work) {
  const Index rows = M.rows();
  const PivotScales scales{work.array<Level>(rows), work.array<Level>(M.cols())};
  for (Index i = 0; i < rows; ++i) scales.row[i] = noise[i] > 0.0 ? -level_of(noise[i]) : exact_level;
  const Workspace::Frame frame(work);
  const Entries entries(M, work);
  const auto costs = [&](Index j, auto visit) {
    for (const Entries::Entry entry : entries.of(j)) visit(entry.row, -entry.level - scales.row[entry.row]);
    visit(rows + j, free_level + sizes[j]);
  };
  match(rows + M.cols(), costs, scales.col, work);

  const Span<Level> largest = row_levels(M, scales.col, work);
  for (Index i = 0; i < rows; ++i) {
    if (!(noise[i] > 0.0)) scales.row[i] = first_level - largest[i];
  }
  return scales;
}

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
