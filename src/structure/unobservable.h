// The unobservable subspace V: the directions that a model never determines, however long it runs.
//
// Taking unknown directions through the equations of each step would be a power iteration. If an unobservable
// mode is smaller than one that is seen, rounding then turns its direction until it looks observed, within a
// few dozen steps at any tolerance. So V is found once for each model, with the M of
//
//   F V M = K V,
//
// and a step takes the directions V c to V M c. They cannot leave V, and the reduction never sees them.
#pragma once

#include <optional>
#include <vector>

#include "model/equations.h"
#include "structure/unknown.h"
#include "structure/unobservable_staircase.h"

namespace dkf {

// Unknown directions N, as an unobservable part and some of their own columns.
struct Split {
  Tracked kept;         // the unobservable part is N kept,
  Tracked coordinates;  // which is V coordinates
  ConstIndices others;
  double log_determinant = 0.0;  // of that change of basis
};

// Keeps the part of N that some rows don't see, given their product with it, which is used up. The result has
// no coordinates. Unless it may `recombine` the columns, it keeps only those that are unseen by themselves.
Split unseen_part(Tracked seen, ConstMatrixView N, bool recombine, Span<const Level> sizes, Workspace& work);

// What becomes of the directions that a step is known not to see. They take no part in its elimination.
struct Unobservable {
  Tracked directions{};          // [N⁺ 0; carried lost]
  Index rank = 0;                // the columns of that N⁺
  double log_determinant = 0.0;  // as in Basis
  ConstIndices gauge{};          // states that may be set to zero, since F leaves them free along N⁺
  // Typical magnitudes of the states, by which the directions are taken out of them. If there are none, the
  // states stay as they are.
  ConstVector units{};
};

class UnobservableSubspace {
 public:
  void reserve(Index states);

  // Finds the largest subspace V with K V ⊆ F V, in O(n³). The state has the same size before and after the
  // step. Rounding can make a part of V look observed; that part then stays free in the diffuse part of a
  // belief. If nothing that the search finds fits the model, V has only the modes of constraints.
  void find(const Equations& equations, Workspace& work);
  // Takes N for V if the step maps its span onto itself, and otherwise returns false.
  bool assume(const Equations& equations, ConstMatrixView N, Workspace& work);

  // Keeps the part of N that lies in V. `recombine` is as for unseen_part().
  Split split(ConstMatrixView N, bool recombine, Workspace& work) const;
  // Keeps the part of that which other sensors do not see either.
  Split narrow(const Split& split, Tracked sensors, bool recombine, Workspace& work) const;
  // V c, with exact zeros in the rows of the states that are estimable.
  Tracked directions(Tracked coordinates, Workspace& work) const;
  // What a step makes of the unobservable part of N.
  Unobservable carry(ConstMatrixView N, const Split& split, Workspace& work) const;

 private:
  // Rows whose null space is V, with the identity in the columns `echelon.pivots`.
  struct Constraints {
    Tracked rows;
    Echelon echelon;
  };
  static Constraints find_constraints(const Quotient& quotient, Workspace& work);
  void set_sizes(const Equations& equations, Workspace& work);
  void set_basis(const Quotient& quotient, const Constraints& constraints, Workspace& work);
  // Returns whether V fits the equations, and F V has independent columns.
  bool set_transition(const Equations& equations, Workspace& work);
  // N with the terms that its rounding has, as a basis of V that has been through eliminations.
  Tracked with_terms(ConstMatrixView N, Workspace& work) const;

  // A matrix with its terms.
  struct Stored {
    Matrix value;
    Matrix terms;

    void assign(Tracked source) {
      value.assign(source.value);
      terms.assign(source.terms);
    }
    Tracked copy(Workspace& work) const { return {work.copy_of(value), work.copy_of(terms)}; }
  };

  Stored V_;
  Stored M_;
  Stored fresh_;              // the coordinates of the directions that F leaves free
  std::vector<Level> sizes_;  // typical magnitudes of the entries of x
};

}  // namespace dkf
