// What all the data say about the latent variables (ε, δ, λ) of one belief in a history:
//
//   [ε; δ; λ] = mean + factor η + [0; unknown] μ,      η standard normal, μ unknown.
#pragma once

#include "filter/history.h"
#include "model/hidden.h"
#include "model/unknown.h"

namespace dkf {

class Latents {
 public:
  // At the end of a history, where the filter's belief already holds all the data.
  Latents(const Belief& last, bool with_factor, Workspace& work);

  // Becomes the latents of the belief before the link.
  void go_back(const Link& link, Workspace& work);
  // Going back is an inverse power iteration, in which rounding turns a hidden direction towards those that
  // the data determine later. This turns it back, given the belief's record and the step that followed it.
  void hold_hidden(const Record& record, const Record& step, Workspace& work);
  // Takes the unknown directions out of the mean and the factor, so that nothing grows along them.
  void reduce(Workspace& work);

  // The mean, factor and unknown directions of the state, for the belief that these latents belong to.
  MatrixView state(const Record& record, Workspace& work) const;
  MatrixView factor(const Record& record, Workspace& work) const;
  MatrixView unknown_directions(const Record& record, Workspace& work) const;

  // Marks the quantity `loading` η, and later gives the covariance of an earlier state with it.
  void mark(ConstMatrixView loading);
  MatrixView covariance_with_marked(const Record& record, Workspace& work) const;

 private:
  void carry_factor(ConstMatrixView J, ConstMatrixView U, Workspace& work);
  void carry_unknown(const Link& link, Index carried, Workspace& work);
  void set_unknown(Tracked directions, Workspace& work);
  // The size of the last `count` latents.
  ConstVector spread(Index count, Workspace& work) const;

  bool with_factor_;
  Matrix mean_;
  Matrix factor_;
  bool triangular_ = true;
  Matrix marked_;  // the covariance with the marked quantity
  Matrix unknown_;
  std::vector<Index> pivots_;  // the rows in which unknown_ is the identity
  Matrix spare_;
  HiddenSubspace hidden_;
  Model clean_;
  const Model* hidden_model_ = nullptr;  // whose subspace that is
};

}  // namespace dkf
