// How a series responds to its drivers, and the system's own motion about that response.
#pragma once

#include "base/executor.h"
#include "base/series.h"
#include "linalg/matrix.h"

namespace reskmd {

// Each channel is a regression on its own last `order` samples and on the drivers from `order`
// samples ago until now, all less their means. Its own motion is what the first part of that
// regression makes of the errors alone.
struct Response {
  Vector level;         // The mean of each channel.
  Vector driver_level;  // The mean of each driver.
  Matrix memory;        // A row for each lag from 1, a column for each channel.
  Matrix gain;          // Rows: a constant, then each driver at lag 0, each at lag 1, and so on.
  Vector share;         // Of each channel's variance that is its own; 0 if only rounding error is.

  Index order() const { return memory.rows(); }
};

// `root_weights` has one for each sample of the window. Fails if there are too few samples.
Response fit_response(const Series& series, Span window, const Vector& root_weights,
                      Executor& executor);

// A row for each sample of the window, about the channels' means. A sample is missing unless the
// `order` before it are there, in the window.
Matrix own_motion(const Series& series, Span window, const Response& response);

}  // namespace reskmd
