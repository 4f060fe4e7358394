#include "kernels/pattern.h"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <iterator>
#include <utility>

#include "kernels/kernels.h"
#include "linalg/dense.h"

namespace dkf::kernels {
namespace {

// Costs are in cycles, as measured with vectors of four lanes. They only choose between two right answers.
double dense_cost(double rows, double cols) {
  return (rows * cols * (rows + cols) / 2.0 + rows * rows * rows / 6.0) / 6.5 + 30.0 * rows;
}
double product_cost(double cols) { return 0.6 * cols; }
double chain_cost(double cols, double rows) { return 60.0 + cols * (13.0 + 0.4 * rows); }

// A pattern with more entries than this is slower than the dense step anyway.
Index most_entries(Index height) { return height * (height / 4 + 4); }

// For each column, a bit for each row in which it may be other than zero.
class Bits {
 public:
  Bits(Index rows, Index cols, Workspace& work)
      : words_((rows + word - 1) / word), all_(work.array<std::uint64_t>(words_ * cols)) {}

  [[nodiscard]] bool has(Index i, Index j) const { return (of(j)[i / word] & bit(i)) != 0; }
  [[nodiscard]] Index count(Index j) const {
    Index sum = 0;
    for (const std::uint64_t each : of(j)) sum += std::popcount(each);
    return sum;
  }
  void add_entries(ConstVector entries, Index j) {
    for (Index i = 0; i < entries.size(); ++i) of(j)[i / word] |= entries[i] != 0.0 ? bit(i) : 0;
  }
  void add_column(Index from, Index j) {
    for (Index w = 0; w < words_; ++w) of(j)[w] |= of(from)[w];
  }
  void remove(Index i, Index j) { of(j)[i / word] &= ~bit(i); }
  void clear(Index j) { std::fill(of(j).begin(), of(j).end(), 0); }

 private:
  static constexpr Index word = 64;
  static std::uint64_t bit(Index i) { return std::uint64_t{1} << static_cast<unsigned>(i % word); }
  [[nodiscard]] Span<std::uint64_t> of(Index j) const { return all_.part(j * words_, words_); }

  Index words_;
  Span<std::uint64_t> all_;
};

}  // namespace

void Pattern::reserve(Index height) {
  entries_.reserve(static_cast<std::size_t>(most_entries(height)));
  starts_.reserve(static_cast<std::size_t>(height + 2 * (height / group) + 3));
}

void Pattern::find(ConstMatrixView K, ConstMatrixView T, Index first, Workspace& work) {
  const Workspace::Frame frame(work);
  groups_ = K.rows() / group;
  entries_.clear();
  starts_.assign(1, 0);
  if (!find_lists(K, T, first, work)) clear();
}

bool Pattern::append(ConstIndices list) {
  if (std::ssize(entries_) + list.size() > most_entries(groups_ * group)) return false;
  for (const Index entry : list) entries_.push_back(static_cast<std::int32_t>(entry));
  starts_.push_back(static_cast<std::int32_t>(entries_.size()));
  return true;
}

bool Pattern::find_lists(ConstMatrixView K, ConstMatrixView T, Index first, Workspace& work) {
  const Index height = K.rows();
  const Index n = K.cols();
  const auto real = [](Index count) { return static_cast<double>(count); };
  double budget = dense_cost(real(height - first), real(n)) - real(height * n) / 4.0;
  if (budget < real(height - first) * chain_cost(2.0, 0.0)) return false;

  const Indices list = work.array<Index>(n + height);
  Index size = 0;
  const auto close_list = [&] { return append(list.part(0, std::exchange(size, 0))) && budget > 0.0; };
  Bits bits(height, n + height, work);
  for (Index j = first; j < height; ++j) {
    if (is_zero(T.block(j, j, height - j, 1))) continue;
    bits.add_entries(T.col(j), n + size);
    list[size++] = j;
  }
  const Index width = n + size;
  if (!close_list()) return false;
  for (Index i = 0; i < height; i += group) {
    for (Index j = n - 1; j >= 0; --j) {
      if (is_zero(K.block(i, j, group, 1))) continue;
      list[size++] = j;
      budget -= product_cost(real(j + 1));
    }
    if (!close_list()) return false;
  }
  for (Index i = 0; i < height; i += lanes) {
    const ConstMatrixView block = K.row_range(i, lanes);
    Index j = 0;
    while (j < n && block(0, j) == 0.0) ++j;
    if (j + lanes <= n && is_diagonal(block.col_range(j, lanes)) && is_zero(block.col_range(0, j)) &&
        is_zero(block.col_range(j + lanes, n - j - lanes)))
      list[size++] = j;
    if (!close_list()) return false;
  }
  for (Index j = n - 1; j >= 0; --j) {
    bits.add_entries(K.col(j), j);
    if (j + 1 < n) bits.add_column(j + 1, j);
  }

  const Indices counts = work.array<Index>(width);
  const Span<bool> used = work.array<bool>(width);
  for (Index row = 0; row < height; ++row) {
    for (Index j = width - 1; j >= 0; --j) {
      if (!bits.has(row, j)) continue;
      bits.remove(row, j);
      counts[j] = bits.count(j);
      list[size++] = j;
    }
    std::sort(list.begin(), list.begin() + size,
              [&](Index a, Index b) { return counts[a] != counts[b] ? counts[a] < counts[b] : a > b; });
    for (Index i = 0; i + 1 < size; ++i) {
      bits.add_column(list[i + 1], list[i]);
      bits.add_column(list[i], list[i + 1]);
    }
    if (size > 0) {
      bits.clear(list[size - 1]);
      used[list[size - 1]] = true;
      budget -= chain_cost(real(size), real(height - row));
    }
    if (!close_list()) return false;
  }
  for (Index j = 0; j < width; ++j) {
    if (!used[j]) list[size++] = j;
  }
  return close_list();
}

}  // namespace dkf::kernels
