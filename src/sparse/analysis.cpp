#include "sparse/analysis.h"

#include <colamd.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <numeric>
#include <utility>
#include <vector>

#include "linalg/error.h"
#include "sparse/front.h"
#include "sparse/memory.h"

namespace dkf::sparse {
namespace {

Span<Id> filled(Index size, Id value, Workspace& work) {
  const Span<Id> result(static_cast<Id*>(static_cast<void*>(work.take(size / 2 + 1))), size);
  std::uninitialized_fill(result.begin(), result.end(), value);
  return result;
}

// Sorts items by their keys, from 0 to starts.size() - 2. each(visit) calls visit(key, item) for all.
template <class Start, class Item, class Each>
void bucket(Span<Start> starts, Item* sorted, Each each) {
  std::fill(starts.begin(), starts.end(), 0);
  each([&](Index key, Index /*item*/) { ++starts[key + 1]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  each([&](Index key, Index item) { sorted[starts[key]++] = static_cast<Item>(item); });
  std::copy_backward(starts.begin(), starts.end() - 1, starts.end());
  starts[0] = 0;
}

template <class Start, class Item>
void list_by_columns(const Pattern& pattern, Span<Start> starts, Item* rows) {
  bucket(starts, rows, [&](auto visit) {
    for (Index i = 0; i < pattern.rows(); ++i) {
      for (const Id j : pattern.row(i)) visit(j, i);
    }
  });
}

void order_by_colamd(const Pattern& pattern, Span<Id> order) {
  using Long = SuiteSparse_long;
  std::vector<Long> rows(colamd_l_recommended(pattern.entries(), pattern.rows(), pattern.cols));
  std::vector<Long> starts(pattern.cols + 1);
  list_by_columns(pattern, Span<Long>(starts), rows.data());
  std::array<Long, COLAMD_STATS> stats{};
  if (colamd_l(pattern.rows(), pattern.cols, std::ssize(rows), rows.data(), starts.data(), nullptr,
               stats.data()) == 0) {
    fail(Failure::internal, "COLAMD failed with the status ", stats[COLAMD_STATUS]);
  }
  std::copy_n(starts.begin(), pattern.cols, order.begin());
}

// The elimination tree of J'J, without forming it (Liu 1990). A root has the parent n.
Span<Id> elimination_tree(const Pattern& pattern, Span<const Id> order, Workspace& work) {
  const auto n = static_cast<Id>(pattern.cols);
  const Span<Id> parent = filled(n, n, work);
  const Workspace::Frame frame(work);
  const Indices starts = work.array<Index>(n + 1);
  const Span<Id> rows = filled(pattern.entries(), 0, work);
  list_by_columns(pattern, starts, rows.data());
  const Span<Id> ancestor = filled(n, n, work);
  const Span<Id> previous = filled(pattern.rows(), n, work);
  for (Id k = 0; k < n; ++k) {
    for (Index e = starts[order[k]]; e < starts[order[k] + 1]; ++e) {
      for (Id node = std::exchange(previous[rows[e]], k); node < k;) {
        const Id above = std::exchange(ancestor[node], k);
        if (above == n) parent[node] = k;
        node = above;
      }
    }
  }
  return parent;
}

// The place of each node when every subtree is consecutive. The largest child comes last, next to its parent,
// with which it may then share a front.
Span<Id> postorder(Span<const Id> parent, Workspace& work) {
  const Index n = parent.size();
  const Span<Id> last = filled(n + 1, static_cast<Id>(n), work);
  const Workspace::Frame frame(work);
  const Span<Id> size = filled(n + 1, 1, work);
  const Span<Id> largest = filled(n + 1, -1, work);
  for (Id k = 0; k < n; ++k) {
    size[parent[k]] += size[k];
    if (Id& best = largest[parent[k]]; best < 0 || size[k] >= size[best]) best = k;
  }
  const Span<Id> free_end = filled(n + 1, 0, work);  // of the places for a node's other children
  for (Index k = n; k >= 0; --k) {
    if (k < n && largest[parent[k]] == k) {
      last[k] = last[parent[k]] - 1;
    } else if (k < n) {
      last[k] = free_end[parent[k]] - 1;
      free_end[parent[k]] -= size[k];
    }
    free_end[k] = last[k] - (largest[k] < 0 ? 0 : size[largest[k]]);
  }
  return last;
}

void choose_order(const Pattern& pattern, Order how, Analysis& plan, Workspace& work) {
  const Workspace::Frame frame(work);
  const Index n = pattern.cols;
  const Span<Id> first = filled(n, 0, work);
  std::iota(first.begin(), first.end(), 0);
  if (how == Order::colamd && pattern.entries() > 0) order_by_colamd(pattern, first);
  const Span<Id> place = postorder(elimination_tree(pattern, first, work), work);
  plan.order.resize(n);
  plan.position.resize(n);
  for (Index k = 0; k < n; ++k) {
    plan.order[place[k]] = first[k];
    plan.position[first[k]] = place[k];
  }
}

void sort_rows(const Pattern& pattern, Analysis& plan, Workspace& work) {
  const Workspace::Frame frame(work);
  const Span<Id> lead = filled(pattern.rows(), static_cast<Id>(pattern.cols), work);
  for (Index i = 0; i < pattern.rows(); ++i) {
    for (const Id j : pattern.row(i)) lead[i] = std::min(lead[i], plan.position[j]);
  }
  plan.row_starts.resize(pattern.cols + 1);
  plan.sorted_rows.resize(pattern.rows());
  bucket(Span<Id>(plan.row_starts), plan.sorted_rows.data(), [&](auto visit) {
    for (Index i = 0; i < pattern.rows(); ++i) {
      if (lead[i] < pattern.cols) visit(lead[i], i);
    }
  });
}

// Whether a front should take a further pivot that brings it to `cols` columns and `zeros` needless entries
// in R. Up to one strip the columns cost nothing, and beyond that a few zeros are cheaper than a new front.
bool worth_merging(Index pivots, Index cols, Index zeros) {
  return cols <= strip || 8 * zeros <= trapezoid(pivots, cols);
}

// Goes through the positions, and lets each join the open front or start a new one.
class FrontFinder {
 public:
  FrontFinder(const Pattern& pattern, Analysis& plan, Workspace& work)
      : pattern_(pattern),
        plan_(plan),
        member_(filled(pattern.cols, -1, work)),
        waiting_(filled(pattern.cols, -1, work)) {}

  void run() {
    plan_.fronts.clear();
    plan_.columns.clear();
    plan_.front_of.resize(pattern_.cols);
    for (Id k = 0; k < pattern_.cols; ++k) {
      if (k == 0 || !try_to_join(k)) {
        if (k > 0) close();
        plan_.fronts.push_back({.first = k, .column_at = std::ssize(plan_.columns)});
        zeros_ = 0;
        gather(k);
      }
      adopt(k);
    }
    if (pattern_.cols > 0) close();
  }

 private:
  [[nodiscard]] Id open() const { return static_cast<Id>(plan_.fronts.size() - 1); }

  // Adds to the open front the columns that position k needs.
  void gather(Id k) {
    const Id front = open();
    const auto need = [&](Id column) {
      if (std::exchange(member_[column], front) != front) plan_.columns.push_back(column);
    };
    need(k);
    for (Index r = plan_.row_starts[k]; r < plan_.row_starts[k + 1]; ++r) {
      for (const Id j : pattern_.row(plan_.sorted_rows[r])) need(plan_.position[j]);
    }
    for (Id c = waiting_[k]; c >= 0; c = plan_.fronts[c].sibling) {
      const Front& child = plan_.fronts[c];
      for (Index j = child.pivots; j < child.cols; ++j) need(plan_.columns[child.column_at + j]);
    }
  }

  bool try_to_join(Id k) {
    if (member_[k] != open()) return false;
    const Front& front = plan_.fronts.back();
    const Index before = std::ssize(plan_.columns);
    gather(k);
    const Index added = std::ssize(plan_.columns) - before;
    zeros_ += added * front.pivots;
    if (added == 0 || worth_merging(front.pivots + 1, before + added - front.column_at, zeros_)) return true;
    plan_.columns.resize(before);
    return false;
  }

  // Makes k a pivot of the open front, and the fronts that wait for k its children.
  void adopt(Id k) {
    Front& front = plan_.fronts.back();
    ++front.pivots;
    plan_.front_of[k] = open();
    for (Id c = waiting_[k]; c >= 0;) {
      Front& child = plan_.fronts[c];
      child.parent = open();
      c = std::exchange(child.sibling, std::exchange(front.child, c));
    }
  }

  void close() {
    Front& front = plan_.fronts.back();
    front.cols = static_cast<Id>(std::ssize(plan_.columns) - front.column_at);
    std::sort(plan_.columns.begin() + front.column_at, plan_.columns.end());
    if (front.border() > 0)
      front.sibling = std::exchange(waiting_[plan_.columns[front.column_at + front.pivots]], open());
  }

  const Pattern& pattern_;
  Analysis& plan_;
  Span<Id> member_;   // the last front that had each position
  Span<Id> waiting_;  // the list of the fronts whose border starts at each position
  Index zeros_ = 0;
};

// Gives each row and column of a front its place. `local` and `next` are scratch.
void lay_out(const Pattern& pattern, Front& front, Analysis& plan, Span<Id> local, Span<Id> next) {
  const Index at = front.column_at;
  const auto each_child = [&](auto visit) {
    for (Id c = front.child; c >= 0; c = plan.fronts[c].sibling) visit(plan.fronts[c]);
  };
  for (Id j = 0; j < front.cols; ++j) {
    local[plan.columns[at + j]] = j;
    const Index k = front.first + j;
    next[j] = j < front.pivots ? 1 + plan.row_starts[k + 1] - plan.row_starts[k] : 0;
  }
  each_child([&](const Front& child) {
    for (Index j = child.pivots; j < child.cols; ++j) {
      const Id place = plan.place[child.column_at + j] = local[plan.columns[child.column_at + j]];
      if (j < child.reflections()) ++next[place];
    }
  });
  for (Index j = 0; j < front.cols; ++j) {
    front.rows += std::exchange(next[j], front.rows);
    plan.stair[at + j] = front.rows;
  }
  for (Id j = 0; j < front.reflections(); ++j) plan.stair[at + j] = std::max(plan.stair[at + j], j + 1);
  each_child([&](const Front& child) {
    for (Index j = child.column_at + child.pivots; j < child.column_at + child.reflections(); ++j)
      plan.slot[j] = next[plan.place[j]]++;
  });
  for (Index j = 0; j < front.pivots; ++j) {
    for (Index r = plan.row_starts[front.first + j]; r < plan.row_starts[front.first + j + 1]; ++r) {
      plan.row_slot[plan.sorted_rows[r]] = next[j]++;
      for_each_entry(pattern, plan.sorted_rows[r],
                     [&](Index e, Index column) { plan.entry_place[e] = local[plan.position[column]]; });
    }
    plan.slot[at + j] = next[j];
  }
}

// The sizes are summed as doubles, which hold them exactly if they fit in memory, and cannot overflow.
void allot_memory(Analysis& plan) {
  double r_size = 0.0;
  double h_size = 0.0;
  double stack_size = 0.0;
  double front_size = 0.0;
  double top = 0.0;
  const auto offset = [](double size) { return static_cast<Index>(std::min(size, 0x1p60)); };
  plan.most_rows = 0;
  for (Front& front : plan.fronts) {
    front.r_at = offset(r_size);
    front.h_at = offset(h_size);
    r_size += trapezoid(front.pivots, front.cols);
    for (Index j = 0; j < front.reflections(); ++j) h_size += plan.stair[front.column_at + j] - j;
    for (Id c = front.child; c >= 0; c = plan.fronts[c].sibling)
      top = std::min<double>(top, plan.fronts[c].stack_at);
    front.stack_at = offset(top);
    top += trapezoid(front.border(), front.border());
    stack_size = std::max(stack_size, top);
    front_size = std::max(front_size, static_cast<double>(front.rows) * whole_strips(front.cols));
    plan.most_rows = std::max<Index>(plan.most_rows, front.rows);
  }
  require_memory(sizeof(double) * (r_size + h_size + stack_size + front_size));
  plan.r_size = offset(r_size);
  plan.h_size = offset(h_size);
  plan.stack_size = offset(stack_size);
  plan.front_size = offset(front_size);
}

}  // namespace

void Analysis::plan(const Pattern& pattern, Order how, Workspace& work) {
  if (pattern.rows() + pattern.cols >= most_ids) {
    fail(Failure::size, "the problem has ", pattern.rows(), " rows and ", pattern.cols,
         " unknowns; together they must be fewer than ", most_ids);
  }
  const Workspace::Frame frame(work);
  choose_order(pattern, how, *this, work);
  sort_rows(pattern, *this, work);
  FrontFinder(pattern, *this, work).run();
  for (std::vector<Id>* each : {&stair, &place, &slot}) each->resize(columns.size());
  row_slot.resize(pattern.rows());
  entry_place.resize(pattern.entries());
  const Span<Id> local = filled(pattern.cols, 0, work);
  const Span<Id> next = filled(pattern.cols, 0, work);
  for (Front& front : fronts) lay_out(pattern, front, *this, local, next);
  allot_memory(*this);
}

}  // namespace dkf::sparse
