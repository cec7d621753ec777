// Charges the host's CPU time to a simulator's clock, for `plant.host_slowdown`.
#pragma once

#include <ctime>
#include <thread>
#include <utility>

namespace quadrant::sim {

// It counts the CPU time of the thread that calls the simulator, from the first call on, and
// leaves out the simulator's own. Being kept waiting by other programs costs nothing.
class HostClock {
 public:
  explicit HostClock(double slowdown) : slowdown_(slowdown) {}

  // While one lives, the time is the simulator's.
  class Pause {
   public:
    explicit Pause(HostClock& clock) : clock_(clock) { clock.owed_ += clock.lap(); }
    ~Pause() { clock_.lap(); }

   private:
    HostClock& clock_;
  };

  bool charges() const { return slowdown_ > 0; }

  // As Transport::exchange_host_time().
  double exchange(double owed) { return std::exchange(owed_, owed) + lap(); }

  // The debt as it stood at the Pause, which is then cleared.
  double settle() { return std::exchange(owed_, 0); }

 private:
  double lap() {
    if (slowdown_ == 0) return 0;
    timespec time{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    const double now = static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
    const double used = now - std::exchange(last_, now);
    const std::thread::id thread = std::this_thread::get_id();
    return std::exchange(thread_, thread) == thread ? slowdown_ * used : 0;
  }

  double slowdown_;
  double owed_ = 0;
  double last_ = 0;
  std::thread::id thread_;
};

}  // namespace quadrant::sim
