// The matrices of one step, as the user gave them, and the sizes that they imply.
#pragma once

#include <array>
#include <cmath>

#include "linalg/dense.h"

namespace dkf {

// In the order of the C constants.
enum class Part { A, B, C, D, E, G, H, Q, R, S };
inline constexpr std::array all_parts{Part::A, Part::B, Part::C, Part::D, Part::E,
                                      Part::G, Part::H, Part::Q, Part::R, Part::S};
inline const char* name_of(Part part) {
  static constexpr std::array names{"A", "B", "C", "D", "E", "G", "H", "Q", "R", "S"};
  return names[static_cast<std::size_t>(part)];
}

// A set of parts.
class Parts {
 public:
  void add(Part part) { bits_ |= bit(part); }
  void add(Parts parts) { bits_ |= parts.bits_; }
  void remove(Part part) { bits_ &= ~bit(part); }
  [[nodiscard]] bool any() const { return bits_ != 0; }
  template <class... Some>
  [[nodiscard]] bool any_of(Some... parts) const {
    return (bits_ & (bit(parts) | ...)) != 0;
  }
  template <class Visit>
  void for_each(Visit visit) const {
    for (unsigned left = bits_; left != 0; left &= left - 1) visit(static_cast<Part>(std::countr_zero(left)));
  }

 private:
  static unsigned bit(Part part) { return 1U << static_cast<unsigned>(part); }

  unsigned bits_ = 0;
};

struct Shape {
  Index equations = 0;  // l
  Index readings = 0;   // p
  Index inputs = 0;     // m
  Index x_before = 0;   // n(k-1)
  Index x_after = 0;    // n(k)
  Index d_before = 0;   // q(k-1): the columns of G, or else of H
  Index d_after = 0;    // q(k): the columns of H, or else of G

  [[nodiscard]] Index rows() const { return equations + readings; }
  [[nodiscard]] Index before() const { return x_before + d_before; }
  [[nodiscard]] Index after() const { return x_after + d_after; }
  bool operator==(const Shape&) const = default;
};

// Its entries are finite; nothing else is checked until shape() is called.
class Model {
 public:
  [[nodiscard]] bool has(Part part) const { return present_.any_of(part); }
  [[nodiscard]] Parts parts() const { return present_; }
  // Empty if the part is not set.
  [[nodiscard]] ConstMatrixView operator[](Part part) const { return parts_[slot(part)]; }

  // Sets the part to this size, and returns it to be filled.
  MatrixView define(Part part, Index rows, Index cols) {
    const MatrixView result = parts_[slot(part)].reshape(rows, cols);
    present_.add(part);
    return result;
  }
  void set(Part part, ConstMatrixView value) { copy(value, define(part, value.rows(), value.cols())); }
  void unset(Part part);
  // Makes the part what it is in another model.
  void take(Part part, const Model& other) { other.has(part) ? set(part, other[part]) : unset(part); }
  void swap(Part part, Model& other) noexcept {
    parts_[slot(part)].swap(other.parts_[slot(part)]);
    if (has(part) == other.has(part)) return;
    for (Parts* each : {&present_, &other.present_})
      each->any_of(part) ? each->remove(part) : each->add(part);
  }
  // Makes room, so that setting the parts of `other` cannot fail.
  void reserve_for(const Model& other);

  // Refuses a model that lacks a required matrix, or whose sizes disagree.
  [[nodiscard]] Shape shape() const;
  // Refuses a part that is set and has another size, with the `reason` for this one.
  void require_size(Part part, Index rows, Index cols, const char* reason) const;

 private:
  static std::size_t slot(Part part) { return static_cast<std::size_t>(part); }

  std::array<Matrix, all_parts.size()> parts_;
  Parts present_;
};

// target += M x, for a part M of a model, which may be unset. x may have further entries.
inline void add_times(ConstMatrixView M, ConstMatrixView x, MatrixView target) {
  for (Index j = 0; j < M.cols(); ++j) add(x(j, 0), M.col_range(j, 1), target);
}

// A model with these sensors and nothing else to say. R is empty for exact readings.
Model sensor_model(ConstMatrixView C, ConstMatrixView R);

// Refuses readings or inputs that do not fit the model, or are infinite; NaN in y is a missing reading. With
// `inputs_optional`, u may be empty. Returns the number of missing readings.
Index check_odd_data(const Shape& shape, ConstVector y, ConstVector u, bool inputs_optional);
// The same, with a short cut for data that are whole and sound.
inline Index check_data(const Shape& shape, ConstVector y, ConstVector u, bool inputs_optional) {
  bool sound = y.size() == shape.readings && u.size() == shape.inputs;
  for (Index i = 0; sound && i < y.size(); ++i) sound = std::isfinite(y[i]);
  for (Index i = 0; sound && i < u.size(); ++i) sound = std::isfinite(u[i]);
  return sound ? 0 : check_odd_data(shape, y, u, inputs_optional);
}

}  // namespace dkf
