// One window's weighted Gram matrix, known only through its products.
#pragma once

#include "base/executor.h"
#include "koopman/band_ring.h"
#include "koopman/snapshots.h"
#include "linalg/split_hankel.h"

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

  // From now on the lift of a unit vector may be off by a vector of this length.
  void relax(double slack) { slack_ = slack; }

  double trace() const { return trace_; }
  Index states() const { return snapshots_.states.length; }

 protected:
  explicit Gram(const Snapshots& snapshots) : snapshots_(snapshots) {}

  const Snapshots& snapshots_;
  double trace_ = 0;
  double slack_ = 0;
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
  std::vector<SplitHankel> splits_;  // One for each channel, or none.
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
  // y = G x, where y starts as zeros. Both have `lead` places before them, and padding after.
  virtual void add_product(const double* x, double* y) = 0;

 private:
  Index lead_;
  AlignedBuffer<double> input_;
  AlignedBuffer<double> output_;
};

class StoredGram : public KernelGram {
 public:
  StoredGram(const Hankel& hankel, const Kernel& kernel, const Snapshots& snapshots, BandRing& ring)
      : KernelGram(hankel, kernel, snapshots, ring.lead()), ring_(ring) {}

 private:
  void add_product(const double* x, double* y) override { ring_.multiply(x, slack_, y); }

  BandRing& ring_;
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
