// One window's weighted Gram matrix, known only through its products.
#pragma once

#include <optional>
#include <vector>

#include "base/executor.h"
#include "koopman/gram_rows.h"
#include "koopman/snapshots.h"

namespace reskmd {

// The product is `project` after `lift`. The lift of an eigenvector is a dictionary function on
// every state, successors too, so the solver's own products give both snapshot matrices.
class Gram {
 public:
  virtual ~Gram() = default;
  virtual Index size() const = 0;
  virtual Vector first_guess() const = 0;
  virtual void lift(const double* vector, double* on_states) = 0;
  virtual void project(const double* on_states, double* vector) = 0;

  double trace() const { return trace_; }
  Index states() const { return snapshots_.states.length; }

 protected:
  explicit Gram(const Snapshots& snapshots) : snapshots_(snapshots) {}

  const Snapshots& snapshots_;
  double trace_ = 0;
};

// The weighted sum of k(h, h) over the window. Fails if the kernel overflows.
double kernel_trace(const Hankel& hankel, const Kernel& kernel, const Snapshots& snapshots);

// Exact DMD: H' W H, straight from the samples.
class LinearGram : public Gram {
 public:
  LinearGram(const Hankel& hankel, const Kernel& kernel, const Snapshots& snapshots);
  Index size() const override { return hankel_.layout().channels * hankel_.layout().delay; }
  Vector first_guess() const override;
  void lift(const double* vector, double* on_states) override;
  void project(const double* on_states, double* vector) override;

 private:
  const Hankel& hankel_;
  Vector scratch_;
};

// Kernel EDMD: W^1/2 G W^1/2. A subclass says where the entries of G come from.
class KernelGram : public Gram {
 public:
  Index size() const override { return snapshots_.pairs(); }
  Vector first_guess() const override { return snapshots_.root_weights; }
  void lift(const double* vector, double* on_states) override;
  void project(const double* on_states, double* vector) override;

 protected:
  KernelGram(const Hankel& hankel, const Kernel& kernel, const Snapshots& snapshots, Index lead);
  // y += G x. Both start with `lead` zeros, and end with padding.
  virtual void add_product(const double* x, double* y) = 0;

 private:
  Index lead_;
  AlignedBuffer input_;
  AlignedBuffer output_;
};

// A window's lower triangle with its diagonal halved, after `lead` rows and columns of zeros that
// bring each row to the start of a cache line.
struct Triangle {
  const double* const* rows;
  Index lead;
};

// The latest rows of the band that holds every window's Gram matrix. Windows that overlap share
// their entries, and the ring's memory is reused so that it stays in cache.
class BandRing {
 public:
  // Starts on windows of at most `width` states, the first of which begins at `first_state`.
  void restart(const Hankel& hankel, const Kernel& kernel, Index first_state, Index width);
  // Windows must come in order.
  Triangle triangle(Span states, Executor& executor);

 private:
  // Rows are 1 more than whole lines apart, so a column has one place in the line in every row.
  Index stride() const { return slots_ + kPadding + AlignedBuffer::kLine + 1; }
  double* row_end(Index row) {
    return entries_.data() + row % slots_ * stride() + slots_ + AlignedBuffer::kLine + 1;
  }

  std::optional<GramRows> source_;
  Index slots_ = 0;
  AlignedBuffer entries_;
  std::vector<const double*> rows_;
};

class StoredGram : public KernelGram {
 public:
  StoredGram(const Hankel& hankel, const Kernel& kernel, const Snapshots& snapshots,
             Triangle triangle)
      : KernelGram(hankel, kernel, snapshots, triangle.lead), triangle_(triangle) {}

 private:
  void add_product(const double* x, double* y) override;

  Triangle triangle_;
  bool backwards_ = false;
};

// Forms the entries anew for each product, strip of diagonals by strip, in O(n) memory.
class StreamedGram : public KernelGram {
 public:
  StreamedGram(const Hankel& hankel, const Kernel& kernel, const Snapshots& snapshots,
               Executor& executor)
      : KernelGram(hankel, kernel, snapshots, 0),
        hankel_(hankel),
        kernel_(kernel),
        executor_(executor) {}

 private:
  void add_product(const double* x, double* y) override;
  void add_strip(Span diagonals, const double* x, double* y) const;

  const Hankel& hankel_;
  Kernel kernel_;
  Executor& executor_;
};

}  // namespace reskmd
