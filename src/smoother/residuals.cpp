#include "smoother/residuals.h"

#include <limits>
#include <utility>

#include "diffuse/resolved.h"
#include "smoother/checks.h"
#include "smoother/multipliers.h"
#include "smoother/refinement.h"
#include "smoother/settling.h"

namespace dkf {
namespace {

using Iterator = Responses::Iterator;

// Directions may become diffuse variables, and collapse into the factor, within one step.
bool may_determine_diffuse(const Record& record, const Record& earlier, Workspace& work) {
  const Workspace::Frame frame(work);
  if (earlier.diffuse_count() > 0 && decide(earlier.diffuse(), Inverse::unwanted, work).free.cols() > 0)
    return true;
  return earlier.N().cols() > 0 && (record.diffuse_count() > 0 || !identical(record.N(), earlier.N()));
}

class ResidualPass {
 public:
  ResidualPass(Responses&& responses, Trajectory& result)
      : responses_(responses),
        result_(result),
        multipliers_(responses.last_belief()),
        time_(result.last_time()),
        readings_(result.extent(time_).readings) {}

  void run() && {
    const History::Records records = responses_.records();
    for (auto last = records.end() - 1; last != records.begin();) {
      const Iterator first = start_of_run(last, records);
      if (last->kind() != Record::Kind::shift) take_run(first, last);
      last = first - 1;
    }
  }

 private:
  void take_run(const Iterator& first, const Iterator& last) {
    const Workspace::Frame frame(work_);
    const Response response = responses_.find(last, last->advances() ? time_ - 1 : time_, false, work_);
    multipliers_.set_adjoint(adjoint_of(response, work_));
    const RowChecks checks(*last, *(last - 1), responses_.system(), work_);
    const Vector scale = work_.vector(response.rows());
    Settling settling;
    for (Iterator record = last; record >= first; --record) {
      const Workspace::Frame step(work_);
      const MatrixView lambda = work_.matrix(response.rows(), 1);
      const ConstMatrixView innovation = record == last ? as_column(response.innovation)
                                                        : responses_.innovations(response, record, 1, work_);
      const bool settled = settling.settled();
      settled ? multipliers_.go_back(innovation, lambda, work_)
              : go_back(record, response, innovation, checks, lambda, scale);
      store(*record, lambda.col(0), scale, response.readings);
      if (!settled && redundant_.cols() == 0 && settling.due()) look_at_covariance(settling);
    }
  }

  // Stores the multipliers, and the deviation of each in `scale`, or NaN.
  void go_back(const Iterator& record, const Response& response, ConstMatrixView innovation,
               const RowChecks& checks, MatrixView lambda, Vector scale) {
    const ConstMatrixView H = multipliers_.H_transposed();
    const Span<bool> redundant = checks.go_back_redundant(response, H, redundant_, work_);
    const ConstMatrixView later = work_.beside(multipliers_.r(), multipliers_.Omega());
    const ConstVector sizes = work_.row_norms_of(multipliers_.Omega());
    multipliers_.go_back(innovation, lambda, work_);
    const MatrixView both = work_.beside(lambda, multipliers_.go_back_factor(work_));
    flush_rows(H.row_range(response.given, response.rows()), sizes,
               both.col_range(both.cols() - H.cols(), H.cols()), work_);
    const Record& earlier = *(record - 1);
    const Index n = record->mean().rows();
    if (may_determine_diffuse(*record, earlier, work_)) {
      refine_multipliers(*record, earlier, responses_.system(), later.row_range(later.rows() - n, n),
                         checks.deviations(), both, work_);
    }
    const MatrixView Lambda = both.col_range(1, both.cols() - 1);
    checks.flush_multipliers(Lambda, sizes.part(sizes.size() - n, n), work_);
    checks.flush_earlier(Lambda, multipliers_.Omega(), work_);
    row_norms(Lambda, scale);
    for (Index i = 0; i < scale.size(); ++i) {
      if (redundant[i] || scale[i] == 0.0) scale[i] = std::numeric_limits<double>::quiet_NaN();
    }
    copy(both.col_range(0, 1), lambda);
  }

  void look_at_covariance(Settling& settling) {
    const ConstMatrixView Omega = multipliers_.Omega();
    const MatrixView covariance = work_.matrix(Omega.rows(), Omega.rows());
    kernels::gram(Omega, covariance);
    const ConstVector scale = work_.row_norms_of(Omega);
    settling.look(covariance, scale, scale);
  }

  // With the signs of w and v.
  void store(const Record& record, ConstVector lambda, ConstVector scale, Index readings) {
    const EstimateView<double> out = result_.at(time_);
    readings_ -= readings;
    for (Index i = 0; i < readings; ++i) out.standardized_v[readings_ + i] = lambda[i] / scale[i];
    for (Index i = readings; i < lambda.size(); ++i) out.standardized_w[i - readings] = -lambda[i] / scale[i];
    if (record.advances()) readings_ = result_.extent(--time_).readings;
  }

  Responses& responses_;
  Trajectory& result_;
  Workspace work_;
  Multipliers multipliers_;
  Matrix redundant_;  // see RowChecks::go_back_redundant()
  Index time_;
  Index readings_;  // of this time that are still to come
};

}  // namespace

void store_standardized(const Filter& filter, Trajectory& trajectory) {
  Responses::of(filter, [&](Responses&& responses) { ResidualPass(std::move(responses), trajectory).run(); });
}

}  // namespace dkf
