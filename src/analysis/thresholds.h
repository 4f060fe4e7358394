// The thresholds behind the decisions of structure. Unless they say otherwise, they are relative to a pencil
// whose rows and columns have entries of about 1.
#pragma once

namespace dkf::analysis::threshold {

// An entry below 2 to this power of both its row and its column may be rounding where zero is meant, as a
// matrix exponential or a QZ leaves it. That is 32 roundings.
inline constexpr int rounding_for_zero = -48;
// It is kept if it exceeds 2 to this power of its row once the pencil is equilibrated, or in the units of the
// noise. Then it is small only because of the units.
inline constexpr int matters_in_other_units = -26;

// The least error that a computed basis is taken to have: 128 roundings.
inline constexpr double least_basis_error = 0x1p-46;
// And the most. A basis that may be worse is of little use, and entries above this must not pass for
// rounding.
inline constexpr double most_basis_error = 0x1p-20;

// The twin of a staircase is disturbed by this many times the error of the pencil, so that it drifts further
// than rounding could take the pencil itself.
inline constexpr double twin_margin = 64.0;
// A singular value above this is not rounding, whatever the twin says: after many stairs it may have drifted.
inline constexpr double certain_nonzero = 0x1p-14;

// A witness v of a hidden mode z has |(z F - K) v| below this: 2048 roundings, which leaves room for those in
// the user's matrices and in QZ.
inline constexpr double witness = 0x1p-42;
// The same after a staircase that was ill conditioned, at most.
inline constexpr double loosest_witness = 0x1p-32;
// An eigenvector that the readings see by more than this is no witness that rounding has spoilt.
inline constexpr double plainly_seen = 0x1p-10;
// A near witness, with a residual below this, may lack only a better z.
inline constexpr double near_witness = 0x1p-26;

// Newton's method looks for that z in this many steps at most, and stops at this share of the tolerance.
inline constexpr int most_polishing_steps = 6;
inline constexpr double clear_witness = 0x1p-6;

// A nonnegative matrix contracts if this power of it does. So high a power leaves little of its units.
inline constexpr int contraction_powers = 16;

// Balancing: the weights, beside 1 for an entry, of an anchor and of staying in the given units.
inline constexpr double anchor_weight = 0x1p-16;
inline constexpr double inertia = 0x1p-34;

// Least squares is repeated, at most this often, while an entry exceeds 2 to the power `huge_power`.
inline constexpr int most_fits = 40;
inline constexpr double huge_power = 8.0;

// Sinkhorn's iteration ends when no mean square is off by more than this, as units are rounded to powers of
// two anyway, or after this many sweeps, each of which can gain a factor of about 2.
inline constexpr double settled = 1.2;
inline constexpr int most_sweeps = 300;

// Entries further than 2 to this power from 1 are treated as that far, so that sums of squares stay finite.
inline constexpr double widest_power = 150.0;

}  // namespace dkf::analysis::threshold
