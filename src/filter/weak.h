// Changes of variables in the weak part of a belief: the augmented filter of de Jong (1991), in square-root
// form.
//
// Some quantities depend on the weak variables δ, each as a row of  data + X δ.  They are the states, and for
// a link the latent variables of the belief before. What is known of δ is T δ + z = η, with η standard
// normal. A variable can leave in four ways, and each is a column operation on all the rows:
//
// - A pivot is *folded*. With it first, δ₁ = (η₁ - z₁ - T₁₂ δ₂) / T₁₁, so its column over T₁₁ is that of a
// noise
//   η₁, and joins L. This divides by the pivot, so it waits until the column is of the size of L.
// - An exact equation *eliminates* it.
// - A free variable is *released*: with the pivots that keep T δ as it is, its direction joins N.
// - Or that direction has become zero in the states, and the variable is *lost*.
//
// The likelihood is an integral over δ, so each of these adds the logarithm of its Jacobian.
#pragma once

#include <optional>

#include "filter/information.h"
#include "model/belief.h"
#include "model/unknown.h"

namespace dkf {

class WeakPart {
 public:
  // With the information of `weak`, and zero rows for the caller to fill.
  WeakPart(const Weak& weak, Index states, Index latents, Index data, Workspace& work);

  // Columns are by variable, which is the order of `weak`.
  [[nodiscard]] Tracked states() const { return X_.row_range(0, states_); }
  [[nodiscard]] Tracked latents() const { return {latent_rows(X_.value), latent_rows(X_.terms)}; }
  [[nodiscard]] MatrixView state_data() const { return data_.row_range(0, states_); }
  [[nodiscard]] MatrixView latent_data() const { return latent_rows(data_); }
  [[nodiscard]] MatrixView origin() const { return X_.value.row_range(states_, origins_); }
  [[nodiscard]] Information& information() { return information_; }
  [[nodiscard]] const Information& information() const { return information_; }

  // Has a sample of the rounding in the states follow each change of variables. Unlike their terms it keeps
  // its signs, without which it would grow anew in every step of a filter whose transition is far from
  // normal.
  void carry_along(MatrixView sample) { sample_ = sample; }

  // The arguments are those of Information::substitute().
  Index eliminate(Tracked entries, ConstMatrixView data, ConstIndices pivots, MatrixView left,
                  Workspace& work);
  void fold(Index position);

  // The directions of the free variables, with `spread` as for reveal(). Those that are lost come last.
  Basis free_directions(ConstVector spread, Workspace& work) const;
  void drop_lost(const Basis& free, Workspace& work);
  // Follows drop_lost(). The directions are measured by their length at the start if `by_origin`, and else
  // by their present length beside N.
  void release(const Basis& free, ConstMatrixView N, bool by_origin, Workspace& work);

  // What has left, as columns: of the states, and of the latent variables.
  struct Departed {
    MatrixView states;
    MatrixView latents;
  };
  [[nodiscard]] Departed folded() const { return split(shares_.col_range(0, folded_)); }
  [[nodiscard]] Departed released() const { return split(released_); }
  [[nodiscard]] Departed lost() const { return split(lost_); }
  // For each state, the terms that folding has added to its mean and its factor.
  [[nodiscard]] ConstVector folded_terms() const { return folded_terms_; }
  [[nodiscard]] double log_jacobian() const { return log_jacobian_; }
  // Whether it lacks the volume of directions that rounding has made dependent.
  [[nodiscard]] bool volume_lost() const { return volume_lost_; }
  // Whether a pivot that was folded had fewer than half its digits.
  [[nodiscard]] bool doubtful() const { return doubtful_; }
  // Or was below least_clear_pivot(), which may matter only to the log-likelihood.
  [[nodiscard]] bool rough() const { return rough_; }

 private:
  std::optional<Basis> repivoted(ConstVector spread, Workspace& work) const;
  void add_log_volume(double term);

  [[nodiscard]] MatrixView latent_rows(MatrixView all) const {
    return all.row_range(states_ + origins_, all.rows() - states_ - origins_);
  }
  [[nodiscard]] Departed split(MatrixView all) const { return {all.row_range(0, states_), latent_rows(all)}; }

  Index states_;
  Index origins_;
  Tracked X_;  // the rows of the states, of the origin, and of the latent variables
  MatrixView data_;
  MatrixView sample_;
  Information information_;
  MatrixView shares_;
  Index folded_ = 0;
  Vector folded_terms_;
  MatrixView released_;
  MatrixView lost_;
  Indices free_;  // the free variables, as drop_lost() found them
  double log_jacobian_ = 0.0;
  bool volume_lost_ = false;
  bool doubtful_ = false;
  bool rough_ = false;
};

// W with its terms.
Tracked tracked_directions(const Weak& weak, Workspace& work);

// Whether directions that have vanished from W may only have decayed into its rounding. Each may then be a
// hidden mode, and stay unknown, or be seen too weakly to tell.
inline bool loss_is_doubtful(const Weak& weak) { return weak.undisturbed || weak.age > weak.W.rows(); }

// The least pivot, beside its terms, that has half its digits. `stalled` says that the rank has stopped
// short.
double least_clear_pivot(bool stalled);

}  // namespace dkf
