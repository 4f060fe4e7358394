// The block triangular form of a pencil z F - K of any shape, from which all its ranks follow:
//
//   [ undetermined    *      * ]      F lacks column rank: columns that no equation fixes, and infinite
//   modes. [      0       hidden    * ]      Square: the finite modes at which the pencil loses column rank.
//   [      0          0   rest ]      Full column rank for every z.
//
// A rank that is lost exactly is lost to rounding in any units, but poor units can make a full rank look
// lost. The user's units are poor if they are far apart, and balanced ones if tiny entries have pulled them.
// So a loss counts only if it shows in both: of the two forms, the one that loses less is kept.
#pragma once

#include <array>
#include <optional>

#include "analysis/hidden_modes.h"

namespace dkf::analysis {

// A z that is no mode of any ordinary model, at which a pencil shows the rank that it has nearly everywhere.
inline constexpr double arbitrary_point = -0.7734375;

class Decomposition {
 public:
  enum class Scope { infinite_modes, all_modes };
  // The form that is kept if both lose the same.
  enum class Preference { balanced, given };
  static Decomposition of(const Pencil& pencil, Scope scope, Workspace& work,
                          Preference preference = Preference::balanced);

  // The units of all the blocks below.
  [[nodiscard]] const Scaling& scaling() const { return scaling_; }

  // The last two blocks together, and the first.
  [[nodiscard]] const PencilBlock& determined() const { return determined_.block; }
  [[nodiscard]] PencilBlock undetermined(Workspace& work) const;
  // Whether the first is wide, so that the pencil loses column rank at every z.
  [[nodiscard]] bool singular() const { return singular_; }
  // The order of the largest block at infinity, if the pencil is regular.
  [[nodiscard]] Index index() const { return determined_.stairs; }

  // The others need Scope::all_modes.
  [[nodiscard]] std::vector<Mode> modes(std::initializer_list<Place> places) const;
  // The directions of these modes, as far as they are outside the first block.
  [[nodiscard]] Matrix directions(const std::vector<Mode>& chosen, Workspace& work) const;
  // What is left of the last two blocks without these modes.
  [[nodiscard]] PencilBlock determined_without(const std::vector<Mode>& chosen, Workspace& work) const;
  // The leading block that holds these modes and the columns that no equation fixes, and no infinite mode.
  [[nodiscard]] PencilBlock leading_block(const std::vector<Mode>& chosen, Workspace& work) const;

 private:
  Decomposition(const Pencil& pencil, Scaling scaling, Scope scope, std::uint64_t seed, Workspace& work);
  [[nodiscard]] Index free_columns() const;
  [[nodiscard]] bool sound() const;
  [[nodiscard]] std::array<Index, 5> losses() const;

  Scaling scaling_;
  Pencil pencil_;  // scaled
  Staircase determined_;
  bool singular_ = false;
  std::vector<double> ruled_out_;  // points of the circle that are no modes, whatever `hidden_` says
  std::optional<HiddenModes> hidden_;
};

// The x with A x = 0 are the columns of algebra::scaled(basis, scaling.cols, {}).
struct NullSpace {
  Matrix basis;  // orthonormal
  Scaling scaling;
};
NullSpace null_space(ConstMatrixView A, Workspace& work);
bool has_full_column_rank(ConstMatrixView A, Workspace& work);

// The pencil [z F - K; C], whose hidden modes are those that C does not see.
Pencil with_constraints(const Pencil& pencil, ConstMatrixView C, Workspace& work);

}  // namespace dkf::analysis
