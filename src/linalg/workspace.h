// Scratch memory that is handed out like a stack, so that a running filter never allocates.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "linalg/matrix.h"

namespace dkf {

class Workspace {
 public:
  // Gives back, when it ends, all that was taken during its life.
  class Frame {
   public:
    explicit Frame(Workspace& work)
        : work_(work), opened_(work.opened_), next_(work.next_), left_(work.left_) {}
    Frame(const Frame&) = delete;
    Frame& operator=(const Frame&) = delete;
    ~Frame() {
      work_.opened_ = opened_;
      work_.next_ = next_;
      work_.left_ = left_;
    }

   private:
    Workspace& work_;
    std::size_t opened_;
    double* next_;
    Index left_;
  };

  // Makes room for `size` doubles, while no frame is open. Taking more than was reserved allocates, once.
  void reserve(Index size);

  // These three are zero. Each starts on a cache line.
  MatrixView matrix(Index rows, Index cols) { return {array<double>(rows * cols).data(), rows, cols, rows}; }
  Vector vector(Index size) { return array<double>(size); }
  template <class T>
  Span<T> array(Index size) {
    static_assert(std::is_trivial_v<T>);
    constexpr auto words = static_cast<Index>((sizeof(T) + sizeof(double) - 1) / sizeof(double));
    T* data = static_cast<T*>(static_cast<void*>(take(size * words)));
    std::uninitialized_fill_n(data, size, T{});
    return {data, size};
  }

  MatrixView copy_of(ConstMatrixView source);
  MatrixView transpose_of(ConstMatrixView source);
  MatrixView identity(Index n);
  MatrixView beside(ConstMatrixView left, ConstMatrixView right);
  MatrixView abs_of(ConstMatrixView source);
  Vector row_norms_of(ConstMatrixView source);
  // 0, 1, ..., size - 1
  Indices sequence(Index size);
  // `size` doubles that are not initialized.
  double* take(Index size) {
    size = (size + line - 1) & -line;
    if (size >= left_) open_chunk(size);  // so that even nothing has an address
    left_ -= size;
    return std::exchange(next_, next_ + size);
  }

 private:
  static constexpr Index line = Buffer::alignment / sizeof(double);

  // Moves on to a chunk that has room for `size`.
  void open_chunk(Index size);

  std::vector<Buffer> chunks_;
  std::size_t opened_ = 0;  // chunks in use
  double* next_ = nullptr;
  Index left_ = 0;
};

}  // namespace dkf
