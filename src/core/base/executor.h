// How the core reaches threads, progress and interrupts without knowing of R.
#pragma once

#include <functional>

#include "simd/simd.h"

namespace reskmd {

class Executor {
 public:
  // `lane` is below `lanes()`, and no two tasks of one call share a lane at the same time.
  using Task = std::function<void(Index task, Index lane)>;

  virtual ~Executor() = default;
  virtual Index lanes() const = 0;
  // Runs tasks 0 to count - 1 in any order, then rethrows the first exception. A call made from
  // within a parallel task runs on that task's thread.
  virtual void for_each(Index count, const Task& task) = 0;
  // Throws if the job was cancelled. Long loops call it at least a few times a second.
  virtual void checkpoint() = 0;
  // Counts finished windows for the progress bar.
  virtual void advance(Index windows) = 0;
};

}  // namespace reskmd
