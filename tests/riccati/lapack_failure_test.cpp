// LAPACK's failures, injected: this program's own routines stand in front of the library's.
#include <dlfcn.h>

#include "riccati/expect.h"
#include "riccati/solver.h"

namespace {

std::string_view failing;  // the routine that reports INFO = 1
int failures = 0;

template <class... Arguments>
void pass_on(const char* name, int* info, Arguments... arguments) {
  reinterpret_cast<void (*)(Arguments...)>(dlsym(RTLD_NEXT, name))(arguments...);
  if (failing != name) return;
  *info = 1;
  ++failures;
}

using P = void*;
using L = std::size_t;

}  // namespace

// NOLINTBEGIN(readability-identifier-naming): these are Fortran's names.
extern "C" {
void dgges_(P a, P b, P c, P d, P e, P f, P g, P h, P i, P j, P k, P l, P m, P n, P o, P p, P q, P r, P s,
            P t, int* info, L l1, L l2, L l3) {
  pass_on("dgges_", info, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, info, l1, l2, l3);
}
void dtgsen_(P a, P b, P c, P d, P e, P f, P g, P h, P i, P j, P k, P l, P m, P n, P o, P p, P q, P r, P s,
             P t, P u, P v, P w, P x, int* info) {
  pass_on("dtgsen_", info, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x, info);
}
void dgesvd_(P a, P b, P c, P d, P e, P f, P g, P h, P i, P j, P k, P l, P m, int* info, L l1, L l2) {
  pass_on("dgesvd_", info, a, b, c, d, e, f, g, h, i, j, k, l, m, info, l1, l2);
}
void dgeev_(P a, P b, P c, P d, P e, P f, P g, P h, P i, P j, P k, P l, P m, int* info, L l1, L l2) {
  pass_on("dgeev_", info, a, b, c, d, e, f, g, h, i, j, k, l, m, info, l1, l2);
}
}
// NOLINTEND(readability-identifier-naming)

namespace support {
namespace {

class LapackFailure : public testing::Test {
 protected:
  static void inject(const char* routine) {
    failing = routine;
    failures = 0;
  }
  void TearDown() override { failing = {}; }

  // Doubling from zero does not apply, as the unstable mode gets no noise.
  const System hard{{'A', {{1.5, 0}, {1, 0.5}}}, {'C', {{1, 2}}}, {'Q', diagonal({0, 1})}, {'R', {{1}}}};
  const System marginal{{'A', diagonal({1, 2})}, {'C', {{1, 1}}}, {'Q', zeros(2, 2)}, {'R', {{1}}}};
};

TEST_F(LapackFailure, OfQzFallsBackOnDoubling) {
  const System easy{{'A', {{1.5, 0}, {1, 0.5}}}, {'C', {{1, 2}}}, {'Q', eye(2)}, {'R', {{1}}}};
  for (const System& system : {easy, hard}) {
    inject("");
    const Are sound(system, DKF_ARE_QZ);
    EXPECT_EQ(sound.method(), DKF_ARE_QZ);
    for (const char* routine : {"dgges_", "dtgsen_"}) {
      inject(routine);
      const Are are(system, DKF_ARE_QZ);
      EXPECT_GT(failures, 0);
      EXPECT_EQ(are.method(), DKF_ARE_DOUBLING);
      EXPECT_TRUE(agree(are.P(), sound.P()));
    }
  }
}

TEST_F(LapackFailure, InAStaircaseIsAClearError) {
  for (const std::string routine : {"dgesvd", "dgges"}) {
    const std::string symbol = routine + "_";
    inject(symbol.c_str());
    EXPECT_TRUE(refuses([&] { Are{marginal}; }, DKF_ERR_NUMERICAL, routine));
    inject("");
  }
}

TEST_F(LapackFailure, InTheAnalysisOrThePolesIsAClearError) {
  for (const char* routine : {"dgesvd_", "dgges_"}) {
    inject(routine);
    dkf_analysis* analysis = nullptr;
    EXPECT_EQ(dkf_analyze(Model(marginal), &analysis), DKF_ERR_NUMERICAL);
    EXPECT_EQ(analysis, nullptr);
  }
  inject("dgeev_");
  EXPECT_TRUE(refuses([&] { (void)Are(hard).radius(); }, DKF_ERR_NUMERICAL, "dgeev did not converge"));
}

TEST_F(LapackFailure, InANormOfTheFilterIsAClearError) {
  Filter filter(hard, Prior{zeros(2, 1), eye(2)});
  filter.set_hinfinity(1e-3, eye(2));
  inject("dgesvd_");
  double error = 0.0;
  EXPECT_TRUE(
      refuses([&] { check(dkf_filter_worst_error(filter, 1.0, &error)); }, DKF_ERR_NUMERICAL, "dgesvd"));
  EXPECT_TRUE(refuses([&] { filter.step({{1}}); }, DKF_ERR_NUMERICAL, "dgesvd"));
  EXPECT_EQ(filter.count(DKF_COUNT_TIME), 0);
}

}  // namespace
}  // namespace support
