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

}  // namespace dkf::analysis::threshold
