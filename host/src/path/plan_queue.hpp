// Has stretches planned and optimised on every core, and gives them back in order.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "host/src/path/first_stage.hpp"

namespace quadrant::path {

// The first stage takes the stretches one after another, and the optimiser any number at once. What
// the optimiser makes of a stretch depends on nothing else, so the plan is the same on any number
// of cores, unless it is hurried.
class PlanQueue {
 public:
  // If it is `alone`, all of the work is done on the caller's thread.
  PlanQueue(const Machine& machine, const Axes& start, bool alone);
  ~PlanQueue();
  PlanQueue(const PlanQueue&) = delete;
  PlanQueue& operator=(const PlanQueue&) = delete;

  // Whether the cores could run out of work without another stretch.
  bool wants_more() const;
  bool empty() const { return tasks_.empty(); }

  void add(Stretch stretch);

  // Waits for the oldest. If `late` is set and becomes true, that is optimised only as far as it
  // has been. If it is not set, the caller's thread optimises too.
  Stretch take(const std::function<bool()>& late);

 private:
  enum class State { kRead, kPlanning, kPlanned, kRefining, kDone };
  using Lock = std::unique_lock<std::mutex>;

  struct Task {
    Stretch stretch;
    std::size_t size = 0;
    State state = State::kRead;
    std::atomic<bool> wanted = false;
    std::exception_ptr thrown;
  };

  // Each returns false if there is nothing for it to do.
  bool plan_one(Lock& lock);
  bool refine_one(Lock& lock, const std::function<bool()>& late = {});

  void run(Task& task, Lock& lock, const std::function<void()>& stage);
  void work();
  void hire(std::size_t workers);

  const Space space_;
  const double effort_;
  const bool alone_;
  const std::size_t cores_;
  FirstStage first_stage_;  // for whichever thread has a task in kPlanning
  std::size_t size_ = 0;    // of all the tasks
  std::vector<std::thread> workers_;

  std::mutex mutex_;  // for the rest. Only the caller's thread adds or takes a task.
  std::condition_variable changed_;
  std::deque<Task> tasks_;
  std::size_t planned_ = 0;  // how many of them are past the first stage
  bool closing_ = false;
};

}  // namespace quadrant::path
