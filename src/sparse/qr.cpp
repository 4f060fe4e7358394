#include "sparse/qr.h"

#include <algorithm>
#include <cstring>

#include "linalg/dense.h"

namespace dkf::sparse {
namespace {

constexpr Index most_reserved = Index{1} << 22U;  // doubles
constexpr double operations_between_polls = 1e9;
// A small front takes as long as this many operations of a large one.
constexpr double overhead_of_a_front = 1e4;

void make_room(Buffer& buffer, Index size) {
  if (buffer.size() >= size) return;
  buffer = Buffer();
  buffer = Buffer::to_be_filled(size);
}

// Packs the rows from `first` to `last` of the upper triangle.
void pack_rows(const Strips& F, Index first, Index last, double* packed) {
  for (Index i = first; i < last; ++i) {
    Index j = i;
    for (const double* from = &F(i, j); j < std::min(F.cols, whole_strips(i)); ++j) *packed++ = *from++;
    for (; j + strip <= F.cols; j += strip, packed += strip)
      std::memcpy(packed, &F(i, j), strip * sizeof(double));
    for (; j < F.cols; ++j) *packed++ = F(i, j);
  }
}

// The sum of a[j] x[columns[j]], in two halves that do not wait for each other.
double gathered_dot(const double* a, const Id* columns, Index count, const double* x) {
  double even = 0.0;
  double odd = 0.0;
  for (; count >= 2; count -= 2) {
    odd += a[count - 1] * x[columns[count - 1]];
    even += a[count - 2] * x[columns[count - 2]];
  }
  return even + odd + (count == 1 ? a[0] * x[columns[0]] : 0.0);
}

}  // namespace

void Qr::analyze(const Pattern& new_pattern, Order order) {
  plan_.plan(new_pattern, order, work);
  make_room(R_, plan_.r_size);
  make_room(reflections_, plan_.h_size);
  make_room(stack_, plan_.stack_size);
  make_room(front_, plan_.front_size);
  pivot_rows_.resize(plan_.columns.size());
  values.resize(new_pattern.entries());
  weights.resize(new_pattern.rows());
  units.resize(new_pattern.cols);
  prior.resize(new_pattern.cols);
  pattern_ = new_pattern;
  // Room for all that a small problem may come to need, so that it allocates at no later time.
  work.reserve(std::min(most_reserved, 16 * (pattern_.rows() + pattern_.cols) + 4 * plan_.front_size + 1024));
}

void Qr::assemble(const Front& front, const Strips& F) const {
  std::fill_n(F.data, F.size(), 0.0);
  for (const Id i : plan_.own_rows(front)) {
    const Index row = plan_.row_slot[i];
    const double weight = weights[i];
    for_each_entry(pattern_, i,
                   [&](Index e, Index j) { F(row, plan_.entry_place[e]) = weight * values[e] * units[j]; });
  }
  for (Index j = 0; j < front.pivots; ++j)
    F(plan_.slot[front.column_at + j], j) = prior[plan_.order[front.first + j]];
  for (Id c = front.child; c >= 0; c = plan_.fronts[c].sibling) {
    const Front& child = plan_.fronts[c];
    const double* entry = stack_.data() + child.stack_at;
    const Id* place = plan_.place.data() + child.column_at;
    for (Index i = child.pivots; i < child.reflections(); ++i) {
      const Index row = plan_.slot[child.column_at + i];
      for (Index j = i; j < child.cols; ++j) F(row, place[j]) = *entry++;
    }
  }
}

void Qr::triangularize(const Strips& F, const Id* stair, Reflections kept) {
  for (Index first = 0; first < std::min(F.rows, F.cols); first += FrontKernels::block) {
    const Index last = std::min(F.cols, first + FrontKernels::block);
    front_kernels().triangularize(F, stair, first, last, kept);
    operations_ += overhead_of_a_front + 4.0 * (stair[last - 1] - first) * (last - first) * (F.cols - first);
    if (operations_ < operations_between_polls) continue;
    operations_ = 0.0;
    if (poll) poll();
  }
}

void Qr::factor() {
  for (const Front& front : plan_.fronts) {
    const Strips F{front_.data(), front.rows, front.cols};
    assemble(front, F);
    triangularize(F, &plan_.stair[front.column_at],
                  {reflections_.data() + front.h_at, &pivot_rows_[front.column_at]});
    pack_rows(F, 0, front.pivots, R_.data() + front.r_at);
    pack_rows(F, front.pivots, front.reflections(), stack_.data() + front.stack_at);
  }
}

void Qr::solve(ConstVector b, Vector x, ConstVector offset) {
  const Workspace::Frame frame(work);
  double* column = work.take(plan_.most_rows);
  double* z = work.take(pattern_.cols);  // Q'b, and then the solution, by position
  const auto reflect = front_kernels().reflect;
  for (const Front& front : plan_.fronts) {
    const Index at = front.column_at;
    for (const Id i : plan_.own_rows(front)) column[plan_.row_slot[i]] = weights[i] * b[i];
    for (Index j = 0; j < front.pivots; ++j) {
      const Id k = plan_.order[front.first + j];
      column[plan_.slot[at + j]] = offset.empty() ? 0.0 : -prior[k] * offset[k] / units[k];
    }
    for (Id c = front.child; c >= 0; c = plan_.fronts[c].sibling) {
      const Front& child = plan_.fronts[c];
      const double* entry = stack_.data() + child.stack_at;
      for (Index i = child.pivots; i < child.reflections(); ++i)
        column[plan_.slot[child.column_at + i]] = *entry++;
    }
    reflect(reflections_.data() + front.h_at, &pivot_rows_[at], &plan_.stair[at], front.reflections(),
            column);
    copy_entries(column, z + front.first, front.pivots);
    copy_entries(column + front.pivots, stack_.data() + front.stack_at, front.reflections() - front.pivots);
  }
  for (auto front = plan_.fronts.rbegin(); front != plan_.fronts.rend(); ++front) {
    const Id* columns = &plan_.columns[front->column_at];
    for (Index j = front->pivots - 1; j >= 0; --j) {
      const double* row = R_.data() + front->r_at + trapezoid(j, front->cols);
      double& unknown = z[front->first + j];
      unknown = (unknown - gathered_dot(row + 1, columns + j + 1, front->cols - j - 1, z)) * (1.0 / row[0]);
    }
  }
  for (Index j = 0; j < pattern_.cols; ++j) x[j] = z[plan_.position[j]] * units[j];
}

}  // namespace dkf::sparse
