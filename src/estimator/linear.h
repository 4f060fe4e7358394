// Linear models for the estimator.
#pragma once

#include <array>
#include <cstddef>
#include <optional>

#include "estimator/system.h"
#include "model/model.h"

namespace dkf::estimator {

// The matrices of a Model, in compressed rows that are sorted. Without A it is a snapshot.
struct SparseModel {
  std::array<std::optional<RowMatrix>, all_parts.size()> parts;

  std::optional<RowMatrix>& operator[](Part part) { return parts.at(static_cast<std::size_t>(part)); }
  const std::optional<RowMatrix>& operator[](Part part) const {
    return parts.at(static_cast<std::size_t>(part));
  }
};

// These refuse a model that lacks a matrix, whose sizes disagree, or whose state changes its size. With G or
// H the state is [x; d].
SystemPointer system_of(const SparseModel& model);
SystemPointer system_of(const Model& model);

}  // namespace dkf::estimator
