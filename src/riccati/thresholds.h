// The thresholds of the Riccati solver. Errors are relative to P.
#pragma once

namespace dkf::riccati::threshold {

inline constexpr double rounding = 0x1p-53;
// The entries of a model, and of a computed gain, are taken to be off by this many.
inline constexpr double data_roundings = 16.0;

// Newton's method stops at this error. A bound in working precision sums over a row, and may be n times this.
inline constexpr double target_error = 0x1p-47;
// No later stage is worth its time once P is this accurate, and so is each state beside its own spread.
inline constexpr double accepted_error = 0x1p-40;
inline constexpr double accepted_error_by_state = 0x1p-30;
// Beyond this error an answer is flagged as inaccurate: half the digits of a double.
inline constexpr double trusted_error = 1e-8;
// Beyond this it is not even an approximation, and is refused.
inline constexpr double useless_error = 0x1p-4;

// A spread counts as at least this share of the largest, since a variance that should be zero is only
// rounding. That rounding then weighs at most 2^10 roundings in a covariance.
inline constexpr double least_spread = 0x1p-10;

// An answer needs no look at the structure if its transition dies out within 2 to this power steps, rounding
// the data moves it by less than this, and its innovations are definite by the same margin. Rounding moves a
// double pole on the circle by 2^-26, and a longer chain further, but at a greater cost in sensitivity.
inline constexpr int short_memory = 22;
inline constexpr double low_sensitivity = 0x1p-30;
// F has full rank if its inverse magnifies its entries by less than the reciprocal of this.
inline constexpr double rank_margin = 0x1p-40;
// With as short a memory, a gain proves detectability up to this sensitivity. Beyond it a mode may be
// observable only through roundoff.
inline constexpr double stable_sensitivity = 0x1p-10;
// An answer up to this memory and sensitivity overrules a deflation that fails, or that moves P by more
// than `structure_margin` times as much. A rank decision allows for 128 times the roundings that the
// sensitivity does, and a Jordan block multiplies their effect by twice its order.
inline constexpr int long_memory = 36;
inline constexpr double fair_sensitivity = 0x1p-20;
inline constexpr double structure_margin = 0x1p12;

// Only indefinite weights can put a pole on the circle that is no hidden mode. There Newton's method stops
// within 2^-24 of it, with at least this memory and at most this error.
inline constexpr int marginal_memory = 28;
inline constexpr double marginal_error = 0x1p-20;
// Rounding scatters a Jordan block of order k on the circle by 2^(-53 / k). The transition of a strong
// solution must die out when it is multiplied by this, which allows for an order of 17.
inline constexpr double marginal_damping = 0.875;

// This much noise, where P is about I, moves a double pole off the circle by 2^-10, and leaves Newton's
// method some 20 halvings.
inline constexpr double extra_noise = 0x1p-20;

// Doubling: 2^60 steps outlast every pole that a double can tell from the unit circle.
inline constexpr int most_rounds = 60;
// These are enough for a `short_memory`.
inline constexpr int brief_rounds = short_memory + 3;

// What its H still lacks is about A H A', so it is below rounding once A is below this.
inline constexpr double forgotten = 0x1p-27;

// Each change of units can gain 26 octaves of standard deviation between the states.
inline constexpr int most_rescalings = 4;

// Far from the solution, or at a pole on the circle, a Newton step only halves the error.
inline constexpr int most_steps = 200;
// A step that shrinks the correction by less than this has met rounding; a few of them end the refinement.
inline constexpr double progress = 0.9;
inline constexpr int most_stalls = 3;
// The error is this many times the correction at most: once, if convergence is quadratic, and twice if not.
inline constexpr double safety = 4.0;

// Roundings are drawn afresh at each step, so a correction shows their effect unless it is small by chance.
// A bound on that effect can be far too large, and counts up to this many times the error that was seen.
inline constexpr double repeatability = 64.0;

// In a large dense matrix a bound in working precision is loose, as roundings differ in sign, and the
// correction, which holds many of them, is a sure guide. So the bound may be a further n times the first of
// these, if the correction is below the second share of what the bound should be.
inline constexpr double loose_bound = 0x1p-3;
inline constexpr double small_correction = 0x1p-4;

// The error of a deflation's bases enters P about this often: from both sides, in cutting out a part and in
// lifting its solution, for the rows and for the columns.
inline constexpr double basis_products = 8.0;

// With a longer memory than this, no bound in working precision is small enough to be worth computing.
inline constexpr int brief_memory = 10;

// If the solution is zero, Newton's method shrinks P until its residual underflows and seems to vanish.
inline constexpr double least_solution = 0x1p-800;

}  // namespace dkf::riccati::threshold
