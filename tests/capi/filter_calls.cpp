#include "capi/calls.h"

namespace support {
namespace {

using enum Arguments::Freedom;

dkf_model* model(Arguments& a, const Model& good) { return a.handle<dkf_model>("model", good); }
dkf_filter* filter(Arguments& a, const Filter& good) { return a.handle<dkf_filter>("filter", good); }

// Only the entries that a single step reads.
const double* first_row(Arguments& a, const char* name, const Mat& series, int freedom = none) {
  const Unwatched unwatched;
  return a.in(name, series.row_range(0, 1), freedom);
}

}  // namespace

std::vector<Call> filter_calls() {
  return {
      READS(dkf_model_create, a.created("model", dkf_model_destroy)),
      READS(dkf_model_clone, model(a, w.model), a.created("copy", dkf_model_destroy)),
      CHANGES(dkf_model_set, model(a, w.model), a.constant("which", DKF_MATRIX_D), a.layout(),
              a.size("D", p, may_differ), a.size("D", m, may_differ), a.in("D", inputs().R), a.ld("D", m)),
      READS(dkf_model_size, model(a, w.model), a.constant("which", DKF_MATRIX_B), a.integer<int64_t>("rows"),
            a.integer<int64_t>("cols")),
      READS(dkf_model_get, model(a, w.model), a.constant("which", DKF_MATRIX_B), a.layout(), a.size("B", n),
            a.size("B", m), a.out("B"), a.ld("B", m)),
      READS(dkf_nearest_covariance, a.size("P", n, may_differ), a.in("P", inputs().indefinite), a.ld("P", n),
            a.out("nearest"), a.ld("nearest", n)),
      CHANGES(dkf_model_unset, model(a, w.model), a.constant("which", DKF_MATRIX_D)),
      READS(dkf_filter_create, model(a, w.model), a.created("filter", dkf_filter_destroy)),
      READS(dkf_filter_clone, filter(a, w.filter), a.created("copy", dkf_filter_destroy)),
      READS(dkf_filter_clone, filter(a, w.robust), a.created("copy", dkf_filter_destroy)),
      CHANGES(dkf_filter_reset, filter(a, w.filter), a.size("x0", n), a.in("x0", inputs().x),
              a.in("P0", inputs().P), a.ld("P0", n)),
      CHANGES(dkf_filter_set_model, filter(a, w.filter), model(a, w.other)),
      CHANGES(dkf_filter_set_model, filter(a, w.filter), model(a, w.resized)),
      READS(dkf_filter_get_model, filter(a, w.filter), a.created("model", dkf_model_destroy)),
      CHANGES(dkf_filter_allow_steady, filter(a, w.filter), a.constant("allow", 0)),
      CHANGES(dkf_filter_set_kernel, filter(a, w.filter), a.text("name", "general")),
      CHANGES(dkf_filter_step, filter(a, w.filter), a.size("y", p), first_row(a, "y", w.y, may_be_nan),
              a.size("u", m), first_row(a, "u", w.u)),
      CHANGES(dkf_filter_step, filter(a, w.robust), a.size("y", p), first_row(a, "y", w.y, may_be_nan),
              a.size("u", m), first_row(a, "u", w.u)),
      CHANGES(dkf_filter_observe, filter(a, w.filter), a.size("y", p), first_row(a, "y", w.y, may_be_nan),
              a.size("u", m, may_be_zero), first_row(a, "u", w.u)),
      CHANGES(dkf_filter_observe_with, filter(a, w.filter), a.layout(), a.size("C|y", p, may_differ),
              a.size("C", n), a.in("C", inputs().C), a.ld("C", n), a.in("R", inputs().R, may_be_null),
              a.ld("R", p), a.in("y", inputs().value, may_be_nan)),
      CHANGES(dkf_filter_run, filter(a, w.filter), a.count("steps", 2), a.size("y", p),
              a.in("y", w.y, may_be_nan), a.size("u", m), a.in("u", w.u), a.size("n|states", n),
              a.out("states", may_be_null), a.out("variances", may_be_null),
              a.out("covariances", may_be_null)),
      READS(dkf_filter_run_many, filter(a, w.filter), a.count("series", 2), a.count("steps", 1),
            a.size("y", p), a.in("y", w.y, may_be_nan), a.size("u", m), a.in("u", w.u), a.size("n|states", n),
            a.out("states", may_be_null), a.out("log_likelihoods", may_be_null)),
      READS(dkf_filter_count, filter(a, w.filter), a.constant("which", DKF_COUNT_TIME),
            a.integer<int64_t>("count")),
      READS(dkf_filter_state, filter(a, w.filter), a.size("x", n), a.out("x")),
      READS(dkf_filter_covariance, filter(a, w.filter), a.size("P", n), a.out("P"), a.ld("P", n)),
      READS(dkf_filter_variances, filter(a, w.filter), a.size("variances", n), a.out("variances")),
      READS(dkf_filter_unknown, filter(a, w.filter), a.constant("layout", DKF_COL_MAJOR), a.size("N", n),
            a.size("N", w.filter.count(DKF_COUNT_UNKNOWN_DIRECTIONS)),
            a.out("N", w.filter.count(DKF_COUNT_UNKNOWN_DIRECTIONS) > 0 ? none : may_be_null), a.ld("N", n)),
      READS(dkf_filter_innovation, filter(a, w.filter),
            a.size("innovation", w.filter.count(DKF_COUNT_INNOVATIONS)), a.out("innovation")),
      READS(dkf_filter_residual, filter(a, w.filter), a.out("residual")),
      READS(dkf_filter_log_likelihood, filter(a, w.filter), a.out("log_likelihood")),
      READS(dkf_filter_condition, filter(a, w.filter), a.out("condition")),
      READS(dkf_filter_get_belief, filter(a, w.filter), a.constant("layout", DKF_COL_MAJOR),
            a.size("mean|L|N", n), a.out("mean"), a.out("L"), a.ld("L", n),
            a.size("N", w.filter.count(DKF_COUNT_UNKNOWN_DIRECTIONS)),
            a.out("N", w.filter.count(DKF_COUNT_UNKNOWN_DIRECTIONS) > 0 ? none : may_be_null), a.ld("N", n)),
      CHANGES(dkf_filter_set_belief, filter(a, w.filter), a.layout(), a.size("mean|n", n),
              a.in("mean", inputs().x), a.in("L", inputs().P), a.ld("L", n),
              a.size("N|directions", 2, may_differ), a.in("N", inputs().N), a.ld("N", 2)),
      READS(dkf_filter_get_sums, filter(a, w.filter), a.size("sums", w.sums.size()), a.out("sums")),
      CHANGES(dkf_filter_set_sums, filter(a, w.filter), a.size("sums", w.sums.size()), a.in("sums", w.sums)),
      CHANGES(dkf_filter_set_hinfinity, filter(a, w.robust), a.positive("gamma", 60, may_be_infinite),
              a.layout(), a.size("L|signals", p, may_differ), a.size("L", n), a.in("L", inputs().C),
              a.ld("L", n), a.in("W", inputs().R, may_be_null), a.ld("W", p)),
      READS(dkf_filter_signal, filter(a, w.robust), a.size("z", p), a.out("z")),
      READS(dkf_filter_least_gamma, filter(a, w.robust), a.count("steps", 1), a.constant("observe_first", 0),
            a.out("gamma")),
      READS(dkf_filter_bound, filter(a, w.filter), a.positive("budget", 1e3, may_be_zero),
            a.size("direction", n), a.in("direction", inputs().x), a.out("low"), a.out("high")),
      READS(dkf_filter_ellipsoid, filter(a, w.filter), a.positive("budget", 1e3, may_be_zero),
            a.size("center|shape", n), a.out("center"), a.out("shape"), a.ld("shape", n)),
      READS(dkf_filter_worst_error, filter(a, w.filter), a.positive("budget", 1e3, may_be_zero),
            a.out("squared_error")),
  };
}

}  // namespace support
