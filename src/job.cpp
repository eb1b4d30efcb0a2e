#include "job.h"

#include <unistd.h>

#include <atomic>
#include <chrono>
#include <future>
#include <mutex>

#include "parallel.h"

namespace {

using reskmd::Index;
using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds kPollInterval(100);

// TBB's threads do not survive a fork, so a forked child must stay out of it.
const pid_t kLoadingProcess = getpid();

struct Cancelled {};

// Throws, by way of R's own unwinding, if the user interrupts.
void poll_r(SEXP progress, Index done) {
  Rcpp::unwindProtect([] {
    R_CheckUserInterrupt();
    return R_NilValue;
  });
  if (progress != R_NilValue) {
    const Rcpp::Function report(progress);
    report(static_cast<double>(done));
  }
}

class SerialExecutor : public reskmd::Executor {
 public:
  explicit SerialExecutor(SEXP progress) : progress_(progress) {}

  Index lanes() const override { return 1; }
  void for_each(Index count, const Task& task) override {
    for (Index i = 0; i < count; ++i) {
      checkpoint();
      task(i, 0);
    }
  }
  void checkpoint() override {
    if (Clock::now() < due_) return;
    poll_r(progress_, done_);
    due_ = Clock::now() + kPollInterval;
  }
  void advance(Index windows) override { done_ += windows; }

 private:
  SEXP progress_;
  Index done_ = 0;
  Clock::time_point due_ = Clock::now() + kPollInterval;
};

// Each lane draws tasks from one counter, so the thread count holds on either back end.
class LaneWorker : public RcppParallel::Worker {
 public:
  LaneWorker(Index count, const reskmd::Executor::Task& task, reskmd::Executor& executor)
      : count_(count), task_(task), executor_(executor) {}

  void operator()(std::size_t begin, std::size_t) override {
    try {
      for (Index i = next_++; i < count_; i = next_++) {
        executor_.checkpoint();
        task_(i, begin);
      }
    } catch (...) {
      next_ = count_;
      const std::lock_guard<std::mutex> lock(mutex_);
      if (!error_) error_ = std::current_exception();
    }
  }

  void rethrow() const {
    if (error_) std::rethrow_exception(error_);
  }

 private:
  Index count_;
  const reskmd::Executor::Task& task_;
  reskmd::Executor& executor_;
  std::atomic<Index> next_{0};
  std::mutex mutex_;
  std::exception_ptr error_;
};

class ThreadedExecutor : public reskmd::Executor {
 public:
  explicit ThreadedExecutor(Index threads) : threads_(threads) {}

  Index lanes() const override { return threads_; }
  void for_each(Index count, const Task& task) override {
    LaneWorker worker(count, task, *this);
    if (count < 2 || in_parallel_.exchange(true)) {
      worker(0, 1);
    } else {
      const Index lanes = std::min(count, threads_);
      RcppParallel::parallelFor(0, lanes, worker, 1, static_cast<int>(lanes));
      in_parallel_ = false;
    }
    worker.rethrow();
  }
  void checkpoint() override {
    if (cancelled_.load(std::memory_order_relaxed)) throw Cancelled();
  }
  void advance(Index windows) override { done_.fetch_add(windows, std::memory_order_relaxed); }

  Index done() const { return done_; }
  void cancel() { cancelled_ = true; }

 private:
  Index threads_;
  std::atomic<bool> in_parallel_{false};
  std::atomic<bool> cancelled_{false};
  std::atomic<Index> done_{0};
};

void run_on_threads(int threads, SEXP progress, const Job& job) {
  if (threads == 1 || getpid() != kLoadingProcess) {
    SerialExecutor executor(progress);
    job(executor);
    return;
  }
  ThreadedExecutor executor(threads);
  std::future<void> finished = std::async(std::launch::async, [&] { job(executor); });
  try {
    while (finished.wait_for(kPollInterval) != std::future_status::ready) {
      poll_r(progress, executor.done());
    }
  } catch (...) {
    executor.cancel();
    finished.wait();
    throw;
  }
  finished.get();
}

}  // namespace

void run_job(const Rcpp::List& control, const Job& job) {
  try {
    run_on_threads(control["threads"], control["progress"], job);
  } catch (const std::bad_alloc&) {
    const Rcpp::Function stop("stop_out_of_memory", Rcpp::Environment::namespace_env("reskmd"));
    stop();
  }
}

// The instruction sets that this processor can run, the one in use first; after switching to `use`.
// [[Rcpp::export(rng = false)]]
std::vector<std::string> cpp_instruction_sets(std::string use = "") {
  if (!use.empty()) reskmd::use_simd(use);
  std::vector<std::string> names{reskmd::simd().name};
  for (const reskmd::Simd* set : reskmd::supported_simd()) {
    if (set != &reskmd::simd()) names.push_back(set->name);
  }
  return names;
}
