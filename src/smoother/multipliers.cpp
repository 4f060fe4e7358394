#include "smoother/multipliers.h"

#include "linalg/dense.h"
#include "smoother/factor.h"

namespace dkf {

Multipliers::Multipliers(const Belief& last)
    : r_(last.weak.rank() + last.states(), 1), Omega_(r_.rows(), r_.rows()) {}

void Multipliers::set_response(const Response& response, Workspace& work) {
  given_ = response.given;
  innovations_ = response.innovation.size();
  adjoint_ = work.transpose_of(response.VH);
  in_ = {work.take(adjoint_.cols()), adjoint_.cols()};
  out_ = {work.take(adjoint_.rows()), adjoint_.rows()};
}

ConstVector Multipliers::go_back(ConstVector innovation) {
  copy_entries(innovation.data(), in_.data(), innovations_);
  copy_entries(r_.view().data(), in_.data() + innovations_, r_.rows());
  kernels::multiply(adjoint_, as_column(in_), Op::plain, as_column(out_));
  copy_entries(out_.data(), r_.reshape(given_, 1).data(), given_);
  return out_.part(given_, out_.size() - given_);
}

MatrixView Multipliers::go_back_factor(Workspace& work) {
  const Index rows = adjoint_.rows() - given_;
  const ConstMatrixView H = H_transposed();
  const MatrixView Lambda(work.take(rows * adjoint_.cols()), rows, adjoint_.cols(), rows);
  copy(adjoint_.block(given_, 0, rows, innovations_), Lambda.col_range(0, innovations_));
  kernels::multiply(H.row_range(given_, rows), Omega_, Op::plain, Lambda.col_range(innovations_, H.cols()));
  triangular_ = compress_product(H.row_range(0, given_), Omega_, triangular_,
                                 adjoint_.block(0, 0, given_, innovations_), spare_, work);
  Omega_.swap(spare_);
  return Lambda;
}

}  // namespace dkf
