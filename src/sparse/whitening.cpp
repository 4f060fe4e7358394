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
        noise_{all_.row_range(n_, F.cols()), work.vector(n_), work.vector(n_)},
        unknown_{all_.row_range(n_ + F.cols(), N.cols()), work.vector(n_), work.vector(n_)},
        waiting_(work.array<bool>(n_)) {
    copy_transposed(F, noise_.rows);
    if (N.cols() > 0) copy_transposed(N, unknown_.rows);
    for (Index i = 0; i < n_; ++i) {
      waiting_[i] = present.empty() || present[i];
      all_(i, i) = waiting_[i] ? 1.0 : 0.0;
      for (Part* part : {&noise_, &unknown_}) part->size[i] = part->terms[i] = length(*part, i);
    }
  }

  void run(MatrixView W, Span<Row> rows) {
    for (Index k = 0; k < unknown_.rows.rows(); ++k) {
      const Index pivot = eliminate(unknown_);
      if (pivot >= 0) fill(all_.col_range(pivot, 1), 0.0);
    }
    for (Index i = 0; i < n_ && !unknown_.rows.empty(); ++i) flush(i, unknown_);
    for (Index k = 0; k < noise_.rows.rows() && eliminate(noise_) >= 0;) ++k;
    for (Index i = 0; i < n_; ++i) {
      if (waiting_[i]) flush(i, noise_);
      rows[i] = waiting_[i] ? Row::exact : Row::noisy;
    }
    copy_transposed(all_.row_range(0, n_), W);
  }

 private:
  struct Part {
    MatrixView rows;
    Vector size;   // of each residual, as it was given
    Vector terms;  // the largest that has gone into it since
  };

  static double length(const Part& part, Index i) {
    const double squares = dot(part.rows.col(i), part.rows.col(i));
    return squares > 0x1p-900 && squares < 0x1p900 ? std::sqrt(squares) : norm(part.rows.col_range(i, 1));
  }

  // Clears the weights that cancellation has left in place of zeros. They would let a row claim something of
  // an unknown direction, or of a state that it has nothing to do with.
  void flush(Index i, const Part& phase) {
    for (Index k = 0; k < n_; ++k) {
      const auto negligible = [&](const Part& part) {
        return std::abs(all_(k, i)) * part.size[k] <= tolerance::gathered_rounding * part.terms[i];
      };
      if (k != i && negligible(unknown_) && negligible(phase)) all_(k, i) = 0.0;
    }
  }

  // One step of Gram and Schmidt's method on a part of the columns. The pivot is the residual with the most
  // left, so that none is added to another many times over. Returns it, or -1 if all is rounding.
  Index eliminate(const Part& part) {
    Index pivot = -1;
    double size = 0.0;
    for (Index i = 0; i < n_; ++i) {
      const double left = waiting_[i] ? length(part, i) : 0.0;
      if (left > size && left > tolerance::cancellation * part.terms[i])
        std::tie(pivot, size) = std::pair(i, left);
    }
    if (pivot < 0) return pivot;
    waiting_[pivot] = false;
    flush(pivot, part);
    scale(1.0 / size, all_.col_range(pivot, 1));
    const Part& other = &part == &noise_ ? unknown_ : noise_;
    for (Index i = 0; i < n_; ++i) {
      // The second pass removes what cancellation left of the first.
      for (int pass = 0; pass < 2 && waiting_[i]; ++pass) {
        const double share = dot(part.rows.col(pivot), part.rows.col(i));
        if (std::abs(share) <= (pass == 0 ? tolerance::gathered_rounding : 0x1p-53) * part.terms[i]) break;
        add(-share, all_.col_range(pivot, 1), all_.col_range(i, 1));
        other.terms[i] = std::max(other.terms[i], std::abs(share) / size * other.terms[pivot]);
      }
    }
    return pivot;
  }

  Index n_;
  MatrixView all_;
  Part noise_;
  Part unknown_;
  Span<bool> waiting_;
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
