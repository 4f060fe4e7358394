// Covariances from a QR factorization, always as sums of squares.
//
// From the root down, the unknowns of a front are x = mean + U ε for a standard normal ε, with
//
//   U = [ R11⁻¹   -R11⁻¹ R12 Ub ]
//       [ 0        Ub           ]
//
// where Ub is a triangular factor for its border. A child's Ub comes from compressing its rows of the
// parent's U. Takahashi's recurrence for the entries of the inverse would subtract the huge variances of
// undetermined unknowns from each other; this does not, and takes the same order of operations as the QR.

#include <algorithm>
#include <iterator>
#include <numeric>
#include <utility>

#include "linalg/dense.h"
#include "sparse/memory.h"
#include "sparse/qr.h"

namespace dkf::sparse {

class Qr::Covariances {
 public:
  Covariances(Qr& qr, const Combinations& wanted)
      : qr_(qr), plan_(qr.plan_), work_(qr.work), frame_(work_), wanted_(wanted) {}

  void run(Vector variances) {
    const Index groups = wanted_.pattern == nullptr ? 0
                         : wanted_.groups.empty()   ? wanted_.pattern->rows()
                                                    : wanted_.groups.size() - 1;
    if (variances.empty() && groups == 1) return along_paths(0, wanted_.covariances.data());
    list_by_fronts(groups);
    local_ = work_.array<Id>(qr_.pattern_.cols);
    for (Index f = std::ssize(plan_.fronts) - 1; f >= 0; --f) visit(f, variances);
  }

 private:
  [[nodiscard]] Index first_row(Index group) const {
    return wanted_.groups.empty() ? group : wanted_.groups[group];
  }
  [[nodiscard]] Index size_of(Index group) const { return first_row(group + 1) - first_row(group); }

  // Calls visit(row within the group, position, value in the units of the factorization).
  template <class Visit>
  void for_each_term(Index group, Visit visit) const {
    for (Index i = 0; i < size_of(group); ++i) {
      for_each_entry(*wanted_.pattern, first_row(group) + i, [&](Index e, Index j) {
        if (wanted_.values[e] != 0.0) visit(i, plan_.position[j], wanted_.values[e] * qr_.units[j]);
      });
    }
  }

  // Lists each group under the front of its first position.
  void list_by_fronts(Index groups) {
    head_ = work_.array<Index>(std::ssize(plan_.fronts));
    next_ = work_.array<Index>(groups);
    out_ = work_.array<double*>(groups);
    std::fill(head_.begin(), head_.end(), -1);
    std::fill(wanted_.covariances.begin(), wanted_.covariances.end(), 0.0);
    double* out = wanted_.covariances.data();
    for (Index g = 0; g < groups; out += size_of(g) * size_of(g), ++g) {
      Index lead = most_ids;
      for_each_term(g,
                    [&](Index /*i*/, Index position, double /*value*/) { lead = std::min(lead, position); });
      if (lead < most_ids) next_[g] = std::exchange(head_[plan_.front_of[lead]], g);
      out_[g] = out;
    }
  }

  void visit(Index f, Vector variances) {
    const Front& front = plan_.fronts[f];
    const Workspace::Frame frame(work_);
    const Index n = front.cols;
    const Strips U{work_.vector(n * whole_strips(n)).data(), n, n};
    const double* entry = qr_.stack_.data() + front.stack_at;
    for (Index j = n - 1; j >= front.pivots; --j) {
      for (Index i = j; i >= front.pivots; --i) U(i, j) = *entry++;
    }
    front_kernels().invert(qr_.R_.data() + front.r_at, front.pivots, U);
    for (Index i = 0; i < front.pivots && !variances.empty(); ++i) {
      double sum = 0.0;
      for (Index j = i; j < n; ++j) sum += U(i, j) * U(i, j);
      const Index column = plan_.order[front.first + i];
      variances[column] = sum * qr_.units[column] * qr_.units[column];
    }
    for (Id j = 0; j < n && head_[f] >= 0; ++j) local_[plan_.columns[front.column_at + j]] = j;
    for (Index g = head_[f]; g >= 0; g = next_[g]) {
      if (!within_front(g, front, U)) along_paths(g, out_[g]);
    }
    for (Id c = front.child; c >= 0; c = plan_.fronts[c].sibling) hand_down(U, plan_.fronts[c]);
  }

  // The transpose of the child's rows of U, with both orders reversed, has a staircase like a front's.
  void hand_down(const Strips& U, const Front& child) {
    const Workspace::Frame frame(work_);
    const Index border = child.border();
    const Id* place = &plan_.place[child.column_at + child.pivots];
    const Index rows = U.cols - place[0];
    const Strips G{work_.vector(rows * whole_strips(border)).data(), rows, border};
    const Span<Id> stair = work_.array<Id>(border);
    for (Index j = 0; j < border; ++j) stair[j] = static_cast<Id>(U.cols - place[border - 1 - j]);
    for (Index first = 0; first < border; first += strip) {
      const Index last = std::min(border, first + strip);
      for (Index i = 0; i < stair[last - 1]; ++i) {
        for (Index j = first; j < last; ++j) G(i, j) = U(place[border - 1 - j], U.cols - 1 - i);
      }
    }
    qr_.triangularize(G, stair.data(), {});
    double* entry = qr_.stack_.data() + child.stack_at;
    for (Index i = 0; i < border; ++i) {
      for (Index j = i; j < border; ++j) *entry++ = G(i, j);
    }
  }

  static void store_products(ConstMatrixView factor, double* out) {
    const Index size = factor.cols();
    for (Index j = 0; j < size; ++j) {
      for (Index i = j; i < size; ++i)
        out[i + j * size] = out[j + i * size] = dot(factor.col(i), factor.col(j));
    }
  }

  // False if the group has an unknown outside the front.
  bool within_front(Index group, const Front& front, const Strips& U) {
    const Workspace::Frame frame(work_);
    const MatrixView factor = work_.matrix(whole_strips(U.cols), size_of(group));
    bool inside = true;
    for_each_term(group, [&](Index i, Index position, double value) {
      const Index row = local_[position];
      inside = inside && row < front.cols && plan_.columns[front.column_at + row] == position;
      for (Index j = row & -strip; inside && j < U.cols; j += strip) {
        const double* __restrict from = &U(row, j);
        double* __restrict to = &factor(j, i);
        for (Index k = 0; k < strip; ++k) to[k] += value * from[k];
      }
    });
    if (inside) store_products(factor, out_[group]);
    return inside;
  }

  // For any group: its factor is R⁻ᵀ a, which is zero off the paths from its unknowns to the root.
  void along_paths(Index group, double* out) {
    const Workspace::Frame frame(work_);
    const Indices start = work_.array<Index>(std::ssize(plan_.fronts));  // in `factor`, plus 1
    Index rows = 0;
    for_each_term(group, [&](Index /*i*/, Index position, double /*value*/) {
      for (Id f = plan_.front_of[position]; f >= 0 && start[f] == 0; f = plan_.fronts[f].parent) {
        start[f] = rows + 1;
        rows += plan_.fronts[f].pivots;
      }
    });
    const auto row_of = [&](Index position) {
      const Id f = plan_.front_of[position];
      return start[f] - 1 + position - plan_.fronts[f].first;
    };
    require_memory(static_cast<double>(sizeof(double)) * rows * size_of(group));
    const MatrixView factor = work_.matrix(rows, size_of(group));
    for_each_term(group,
                  [&](Index i, Index position, double value) { factor(row_of(position), i) += value; });
    for (Index f = 0; f < start.size(); ++f) {
      if (start[f] == 0) continue;
      const Front& front = plan_.fronts[f];
      const Workspace::Frame inner(work_);
      const Indices at = work_.array<Index>(front.cols);
      for (Index j = 0; j < front.cols; ++j) at[j] = row_of(plan_.columns[front.column_at + j]);
      for (Index i = 0; i < factor.cols(); ++i) {
        const Vector x = factor.col(i);
        for (Index j = 0; j < front.pivots; ++j) {
          const double* row = qr_.R_.data() + front.r_at + trapezoid(j, front.cols) - j;
          const double solved = x[at[j]] /= row[j];
          for (Index k = j + 1; k < front.cols && solved != 0.0; ++k) x[at[k]] -= row[k] * solved;
        }
      }
    }
    store_products(factor, out);
  }

  Qr& qr_;
  const Analysis& plan_;
  Workspace& work_;
  Workspace::Frame frame_;
  const Combinations& wanted_;
  Indices head_;  // the first group of each front
  Indices next_;
  Span<double*> out_;
  Span<Id> local_;  // the column of each position in the front at hand, where it has one
};

void Qr::covariances(Vector variances, const Combinations& wanted) {
  Covariances(*this, wanted).run(variances);
}

}  // namespace dkf::sparse
