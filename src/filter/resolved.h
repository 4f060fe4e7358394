// What a query sees of a belief: its weak variables solved for, on a copy.
#pragma once

#include "filter/weak.h"

namespace dkf {

// Whether the share of the weak directions in the log-likelihood has fewer than half its digits. It is the
// sum of the logarithms of the pivots, so one that is hardly more than rounding counts as much as any.
bool has_rough_share(const Weak& weak, Workspace& work);

// A belief as x = mean + factor e + N λ, with every weak variable folded or released.
struct Resolved {
  ConstMatrixView mean;
  ConstMatrixView factor;  // L, and then a column for each row of T
  ConstMatrixView N;
  double log_jacobian = 0.0;  // what the log-likelihood still lacks
  // See loss_is_doubtful(). An estimate is also doubtful if has_rough_share(), unless each state that the
  // weak variables reach is unknown or wide, and so shows by itself that it is of no use yet. That
  // does not excuse a T that is singular to rounding.
  bool doubtful = false;

  // If asked for, the weak variables likewise: in the columns of `factor` beyond L, and unknown directions.
  ConstMatrixView weak_mean{};
  ConstMatrixView weak_factor{};
  ConstMatrixView weak_unknown{};
};

// What is wanted: the Jacobian alone, the estimate too, or the weak variables as well.
enum class Resolving { likelihood, estimate, variables };
Resolved resolve_weak(const Belief& belief, Resolving wanted, Workspace& work);
inline Resolved resolve(const Belief& belief, Workspace& work, Resolving wanted = Resolving::estimate) {
  return belief.weak.count() > 0 ? resolve_weak(belief, wanted, work)
                                 : Resolved{belief.mean, belief.L, belief.N};
}

// The estimate alone, in O(n d), of a belief whose weak variables are none of them free.
ConstMatrixView resolved_mean(const Belief& belief, Workspace& work);

// These two are less accurate, since a weak direction swamps the others in its rows.
ConstMatrixView square_factor(const Resolved& belief, Workspace& work);
Belief without_weak(const Belief& belief, Workspace& work);

}  // namespace dkf
