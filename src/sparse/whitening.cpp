#include "sparse/whitening.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "linalg/dense.h"
#include "linalg/tolerances.h"

namespace dkf::sparse {
namespace {

// Each residual is a column here: its row of W, above its rows of F and of N.
class Whitening {
 public:
  Whitening(ConstMatrixView F, ConstMatrixView N, Span<const bool> present, Workspace& work)
      : n_(F.rows()),
        all_(work.matrix(n_ + F.cols() + N.cols(), n_)),
        noise_(all_.row_range(n_, F.cols())),
        unknown_(all_.row_range(n_ + F.cols(), N.cols())),
        waiting_(work.array<bool>(n_)),
        noise_terms_(work.vector(n_)),
        unknown_size_(work.vector(n_)) {
    copy_transposed(F, noise_);
    if (N.cols() > 0) copy_transposed(N, unknown_);
    for (Index i = 0; i < n_; ++i) {
      waiting_[i] = present.empty() || present[i];
      all_(i, i) = waiting_[i] ? 1.0 : 0.0;
      noise_terms_[i] = norm(noise_.col_range(i, 1));
      unknown_size_[i] = norm(unknown_.col_range(i, 1));
    }
  }

  void run(MatrixView W, Span<Row> rows) {
    for (Index k = 0; k < unknown_.rows(); ++k) {
      const Index pivot = eliminate(unknown_, unknown_size_, false);
      if (pivot >= 0) fill(all_.col_range(pivot, 1), 0.0);
    }
    for (Index k = 0; k < noise_.rows() && eliminate(noise_, noise_terms_, true) >= 0;) ++k;
    for (Index i = 0; i < n_; ++i) rows[i] = waiting_[i] ? Row::exact : Row::noisy;
    copy_transposed(all_.row_range(0, n_), W);
  }

 private:
  // One step of Gram and Schmidt's method on a part of the columns. The pivot is the residual with the most
  // left, so that none is added to another many times over. Returns it, or -1 if all is rounding.
  Index eliminate(ConstMatrixView part, ConstVector terms, bool is_noise) {
    Index pivot = -1;
    double size = 0.0;
    for (Index i = 0; i < n_; ++i) {
      const double left = waiting_[i] ? norm(part.col_range(i, 1)) : 0.0;
      if (left > size && left > tolerance::cancellation * terms[i])
        std::tie(pivot, size) = std::pair(i, left);
    }
    if (pivot < 0) return pivot;
    waiting_[pivot] = false;
    scale(1.0 / size, all_.col_range(pivot, 1));
    for (Index i = 0; i < n_; ++i) {
      // The second pass removes what cancellation left of the first.
      for (int pass = 0; pass < 2 && waiting_[i]; ++pass) {
        const double share = dot(part.col(pivot), part.col(i));
        if (std::abs(share) <= (pass == 0 ? 0x1p-50 * terms[i] : 0.0)) break;
        add(-share, all_.col_range(pivot, 1), all_.col_range(i, 1));
        if (!is_noise) noise_terms_[i] += std::abs(share) / size * noise_terms_[pivot];
      }
    }
    return pivot;
  }

  Index n_;
  MatrixView all_;
  MatrixView noise_;
  MatrixView unknown_;
  Span<bool> waiting_;
  Vector noise_terms_;
  Vector unknown_size_;
};

}  // namespace

void whiten(ConstMatrixView F, ConstMatrixView N, Span<const bool> present, MatrixView W, Span<Row> rows,
            Workspace& work) {
  const Workspace::Frame frame(work);
  Whitening(F, N, present, work).run(W, rows);
}

void combine(ConstMatrixView W, Index i, Row kind, ConstMatrixView source, Vector target) {
  std::fill(target.begin(), target.end(), 0.0);
  for (Index k = 0; k < W.cols(); ++k) {
    const double factor = W(i, k);
    const double* row = source.col(k).data();
    for (Index j = 0; j < target.size() && factor != 0.0; ++j) target[j] += factor * row[j];
  }
  for (Index j = 0; j < target.size() && kind == Row::exact; ++j) {
    double terms = 0.0;
    for (Index k = 0; k < W.cols(); ++k) terms += W(i, k) != 0.0 ? std::abs(W(i, k) * source(j, k)) : 0.0;
    if (std::abs(target[j]) <= tolerance::cancellation * terms) target[j] = 0.0;
  }
}

}  // namespace dkf::sparse
