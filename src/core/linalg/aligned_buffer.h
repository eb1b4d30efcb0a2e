// Memory that starts on a cache line, so that no vector load of it spans two.
#pragma once

#include <cstdint>

#include "linalg/matrix.h"

namespace reskmd {

template <typename T>
class AlignedBuffer {
 public:
  static constexpr Index kLine = 64 / sizeof(T);

  explicit AlignedBuffer(Index size = 0) : storage_(size + kLine) {}
  // Makes room for so many values, none of them set.
  void reserve(Index size) {
    if (size > this->size()) storage_.resize(size + kLine);
  }
  Index size() const { return storage_.size() - kLine; }
  T* data() {
    const auto address = reinterpret_cast<std::uintptr_t>(storage_.data());
    return storage_.data() + (kLine - address / sizeof(T) % kLine);
  }

 private:
  Eigen::Matrix<T, Eigen::Dynamic, 1> storage_;
};

}  // namespace reskmd
