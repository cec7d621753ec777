#include "firmware/core/stall_monitor.hpp"

namespace quadrant::firmware {
namespace {

constexpr int64_t kStep = int64_t{1} << 32;

// A moving rotor lags by its load angle, which is no loss. So steps are made up at rest, singly,
// and far below any motor's pull-in rate: one in 10 ms.
constexpr uint32_t kStillChecks = 50 / kAxes;

}  // namespace

void StallMonitor::configure(const protocol::AxisConfiguration& config) {
  slip_ = encoder_ = still_checks_ = corrections_ = 0;
  started_ = false;
  steps_per_count_ = int64_t{config.steps_per_count} << 32 | config.steps_per_count_fraction;
  dead_band_ = kStep / 2 + max(steps_per_count_, -steps_per_count_);
  stall_steps_ = config.stall_steps;
  correct_ = config.correct_stall != 0;
}

StallMonitor::Verdict StallMonitor::step(int32_t steps, uint32_t encoder, bool powered) {
  const auto counts = static_cast<int32_t>(encoder - encoder_);
  encoder_ = encoder;
  if (!started_) {
    started_ = true;
    return {};
  }
  const uint64_t seen = static_cast<uint64_t>(counts) * static_cast<uint64_t>(steps_per_count_);
  slip_ = static_cast<int64_t>(static_cast<uint64_t>(slip_) + (static_cast<uint64_t>(steps) << 32) -
                               seen);
  const auto whole = static_cast<int32_t>(slip_ >> 32);
  const uint32_t size = whole < 0 ? ~static_cast<uint32_t>(whole) : static_cast<uint32_t>(whole);
  still_checks_ = steps == 0 ? still_checks_ + 1 : 0;

  // A rotor that stands still falls further behind until the next check, so count half of that.
  const uint32_t coming = counts == 0 ? static_cast<uint32_t>(max(steps / 2, -(steps / 2))) : 0;

  Verdict verdict;
  if (in_dead_band()) {
    corrections_ = 0;
  } else if (!powered) {
    verdict.lost_steps = whole;
    corrections_ = 0;
  } else if (stall_steps_ != 0 && max(size + coming, corrections_) >= stall_steps_) {
    verdict.stalled = true;
  } else if (correct_ && still_checks_ >= kStillChecks) {
    verdict.lost_steps = slip_ > 0 ? 1 : -1;
    ++corrections_;
    still_checks_ = 0;
  }
  slip_ -= verdict.lost_steps * kStep;
  return verdict;
}

}  // namespace quadrant::firmware
