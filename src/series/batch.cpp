// Many series of one model. The covariance depends on which readings are missing and not on their values, so
// series with the same gaps share it: one leading filter gives the response of each step, a matrix, and the
// means of many series are then one product with it.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <limits>
#include <map>
#include <numeric>
#include <utility>
#include <vector>

#include "filter/estimate.h"
#include "linalg/dense.h"
#include "linalg/error.h"
#include "series/own_gaps.h"

namespace dkf {
namespace {

// So many series go through the steps together. Each is a stream of reads and one of writes, and a processor
// follows only a few streams at once.
constexpr Index tile = 8;
constexpr Index prefetch_distance = 16;  // steps; each series is too short for the processor to do it
// The responses of at most this many doubles are kept at a time, so that they stay in the cache.
constexpr Index response_budget = 1 << 16;

using Group = std::vector<Index>;

std::vector<Group> group_by_gaps(const Batch& batch, const Group& series) {
  std::map<std::vector<Index>, Group> groups;
  std::vector<Index> gaps;
  for (const Index s : series) {
    const ConstMatrixView y = batch.y.col_range(s * batch.steps, batch.steps);
    gaps.clear();
    for (Index i = all_finite(y) ? y.rows() * y.cols() : 0; i < y.rows() * y.cols(); ++i) {
      if (std::isnan(y.data()[i])) gaps.push_back(i);
    }
    groups[gaps].push_back(s);
  }
  std::vector<Group> result;
  result.reserve(groups.size());
  for (auto& [pattern, members] : groups) result.push_back(std::move(members));
  return result;
}

class Runner {
 public:
  Runner(const Filter& filter, const Batch& batch)
      : batch_(batch), filter_(filter, false), start_(filter.progress()) {
    start_.sums.totals.log_likelihood -= score_of(filter).log_likelihood;
  }

  // Runs the series that are left, and returns the notices of all.
  Notices finish(const Group& left) {
    notices_ |= run_apart(filter_, start_, batch_, left);
    return notices_;
  }

  // Takes the gaps of the first series for those of all, and returns the series that are still to do: a step
  // is not linear in its data, they have gaps of their own, or something is wrong, which run_apart() will
  // name.
  Group run_together(const Group& group) {
    const Index count = std::ssize(group);
    const Index n = filter_.shape().after();
    if (count < 2 || start_.belief.states() != n) return group;
    filter_.resume(start_);
    // Of each series, the data z of its information, and then its mean. z takes the last of the rows before
    // that.
    const Diffuse& diffuse = filter_.belief().diffuse;
    const Index d = diffuse.count();
    const Index room = std::max(d, Diffuse::capacity(n));
    Matrix means(room + n, count);
    for (Index i = 0; i < count; ++i) {
      copy(filter_.belief().mean, means.block(room, i, n, 1));
      for (Index k = 0; k < d; ++k) means(room - d + k, i) = diffuse.information(d, k);
    }
    Matrix squares(count, 1);
    double log_constant = start_.sums.totals.log_likelihood;
    for (Index first = 0; first < batch_.steps; first += std::ssize(steps_)) {
      if (!lead(group.front() * batch_.steps + first, batch_.steps - first, log_constant)) return group;
      for (Index i = 0; i < count; i += tile) {
        const Index width = std::min(tile, count - i);
        follow(ConstIndices(group).part(i, width), first, means.view().col_range(i, width),
               squares.col(0).part(i, width));
      }
    }
    add_remainders(means.view().row_range(0, room), log_constant, squares.col(0));
    if (!batch_.log_likelihoods.empty()) notices_.inaccuracy |= score_of(filter_).inaccuracy;
    Group left;
    for (Index i = 0; i < count; ++i) {
      const Index s = group[static_cast<std::size_t>(i)];
      if (!std::isfinite(squares(i, 0)) || !all_finite(means.block(room, i, n, 1))) left.push_back(s);
      if (!batch_.log_likelihoods.empty())
        batch_.log_likelihoods[s] = log_density(log_constant, squares(i, 0), 0);
    }
    return left;
  }

 private:
  // Where the next data of a series are, and where its next state goes.
  struct Stream {
    const double* y;
    const double* u;
    double* state;
  };

  struct Step {
    Matrix response;  // padded
    Matrix unknown;   // orthonormal
    Matrix shares;    // the estimate is the mean less these times z
    Index innovations = 0;
    Index rank = 0;  // entries of z
    bool gaps = false;
  };

  // What the leading filter's diffuse part still adds, given the z of each series in the last of these rows.
  void add_remainders(ConstMatrixView z, double& log_constant, Vector squares) {
    const Remainder remainder = remainder_of(filter_);
    log_constant += log_density(remainder.log_jacobian, 0.0, remainder.innovations);
    if (remainder.innovations == 0) return;
    const Workspace::Frame frame(work_);
    const Index d = filter_.belief().diffuse.count();
    const ConstMatrixView unseen = decide(filter_.belief().diffuse, Inverse::wanted, work_).unseen();
    add_row_squares(kernels::product(work_.transpose_of(z.row_range(z.rows() - d, d)), unseen, work_),
                    squares);
  }

  // Takes the leading filter through the next of `left` steps, from this column of the data.
  bool lead(Index column, Index left, double& log_constant) {
    steps_.clear();
    Matrix response;
    for (Index kept = 0; kept < response_budget && left > 0; ++column, --left) {
      try {
        notices_ |= filter_.step(batch_.y.col(column), batch_.u.col(column), &response);
      } catch (const Error&) {
        return false;
      }
      const Outcome& outcome = filter_.last_outcome();
      // The response does not cover what an H∞ inflation does to z.
      if (response.cols() == 0 || (filter_.inflates() && outcome.belief.diffuse.count() > 0)) return false;
      const Index height = kernels::padded(response.rows());
      Step& step = steps_.emplace_back(Step{Matrix(height, response.cols()),
                                            {},
                                            {},
                                            outcome.innovation.rows(),
                                            outcome.belief.diffuse.count(),
                                            !all_finite(batch_.y.col_range(column, 1))});
      copy(response, step.response.view().row_range(height - response.rows(), response.rows()));
      if (batch_.states.cols() > 0) {
        with_resolved(filter_, [&](const Resolved& belief, Workspace& work) {
          step.unknown.assign(unknown_basis(belief, work));
          step.shares.assign(belief.factor.col_range(belief.factor.rows(), step.rank));
          notices_ |= {belief.N.cols() > 0, belief.inaccuracy};
        });
      }
      log_constant += log_density(outcome.log_constant, 0.0, step.innovations);
      kept += height * response.cols() + 1;
    }
    return true;
  }

  // Takes the means of some series through the steps that lead() prepared. NaN or infinity in their data
  // stays in them.
  void follow(ConstIndices members, Index first, MatrixView means, Vector squares) {
    const Workspace::Frame frame(work_);
    const Index n = filter_.shape().after();
    const Index p = batch_.y.rows();
    const Index m = batch_.u.rows();
    // Each series has a column [innovation; z; mean; y; u] in each of two arrays, so one step's result is the
    // next's operand.
    const Index end = kernels::padded(filter_.shape().rows() + 2 * means.rows());
    MatrixView given = work_.matrix(end + kernels::padded(p + m), members.size());
    MatrixView next = work_.matrix(given.rows(), members.size());
    copy(means, given.row_range(end - means.rows(), means.rows()));
    const Index ld = given.ld();
    const bool stores = batch_.states.cols() > 0;
    std::array<Stream, tile> all{};
    const Span<Stream> streams = Span<Stream>(all).part(0, members.size());
    for (Index i = 0; i < members.size(); ++i) {
      const Index column = members[i] * batch_.steps + first;
      streams[i] = {batch_.y.col(column).data(), batch_.u.col(column).data(),
                    stores ? batch_.states.col(column).data() : nullptr};
    }
    for (const Step& step : steps_) {
      const Index ahead = std::min(prefetch_distance, batch_.steps - first++);
      double* data = given.data() + end;
      for (Stream& stream : streams) {
        __builtin_prefetch(stream.y + ahead * p);
        copy_entries(stream.y, data, p);
        copy_entries(stream.u, data + p, m);
        if (step.gaps)
          std::replace_if(
              data, data + p, [](double y) { return std::isnan(y); }, 0.0);
        stream.y += p;
        stream.u += m;
        data += ld;
      }
      const Index height = step.response.rows();
      kernels::multiply(step.response,
                        given.row_range(end + p + m - step.response.cols(), step.response.cols()), Op::plain,
                        next.row_range(end - height, height), set_);
      std::swap(given, next);
      const Index innovations = step.innovations;
      const double* mean = given.data() + end - n;
      for (Index i = 0; i < streams.size(); ++i, mean += ld) {
        double sum = 0.0;
        for (Index k = -innovations - step.rank; k < -step.rank; ++k) sum += mean[k] * mean[k];
        squares[i] += sum;
        if (!stores) continue;
        __builtin_prefetch(streams[i].state + ahead * n, 1);
        copy_entries(mean, streams[i].state, n);
        for (Index k = 0; k < step.rank; ++k)
          add(-mean[k - step.rank], step.shares.block(0, k, n, 1), {streams[i].state, n, 1, n});
        streams[i].state += n;
      }
      if (!stores || step.unknown.cols() + step.rank == 0) continue;
      // Here the estimate is not the mean, and can overflow on its own.
      for (Index i = 0; i < streams.size(); ++i) {
        const MatrixView estimate(streams[i].state - n, n, 1, n);
        project_off(step.unknown, estimate);
        if (!all_finite(estimate)) squares[i] = std::numeric_limits<double>::infinity();
      }
    }
    copy(given.row_range(end - means.rows(), means.rows()), means);
  }

  const kernels::Set& set_ = kernels::best();
  const Batch& batch_;
  Filter filter_;
  Progress start_;
  std::vector<Step> steps_;
  Workspace work_;
  Notices notices_;
};

}  // namespace

Notices run_many(const Filter& filter, const Batch& batch) {
  if (!batch.log_likelihoods.empty()) require_log_likelihoods(filter);
  Runner runner(filter, batch);
  Group left(static_cast<std::size_t>(batch.series));
  std::iota(left.begin(), left.end(), Index{0});
  // A search for gaps is one more pass through memory, and the NaN of a gap shows in the result anyway.
  if (batch.series > 0 && all_finite(batch.y.col_range(0, batch.steps))) left = runner.run_together(left);
  Group apart;
  for (const Group& group : group_by_gaps(batch, left))
    std::ranges::copy(runner.run_together(group), std::back_inserter(apart));
  std::ranges::sort(apart);
  return runner.finish(apart);
}

}  // namespace dkf
