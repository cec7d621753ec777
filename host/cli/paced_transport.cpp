#include "host/cli/paced_transport.hpp"

#include <algorithm>
#include <chrono>
#include <thread>

namespace quadrant::cli {
namespace {

using Clock = std::chrono::steady_clock;

// Lost time beyond this is not made up, or the machine would lurch after every delay.
constexpr std::chrono::milliseconds kLongestCatchUp(20);

class PacedTransport final : public Transport {
 public:
  explicit PacedTransport(std::unique_ptr<Transport> simulator)
      : simulator_(std::move(simulator)) {}

  std::size_t receive(std::span<std::uint8_t> bytes, double timeout) override {
    const double before = now();
    const std::size_t count = simulator_->receive(bytes, timeout);
    const std::chrono::duration<double> passed(now() - before);
    due_ = std::max(due_, Clock::now() - kLongestCatchUp) +
           std::chrono::duration_cast<Clock::duration>(passed);
    std::this_thread::sleep_until(due_);
    return count;
  }

  void send(std::span<const std::uint8_t> bytes) override { simulator_->send(bytes); }
  bool set_baud(int baud) override { return simulator_->set_baud(baud); }
  double now() override { return simulator_->now(); }
  bool simulated() const override { return true; }
  Instrument* instrument() override { return simulator_->instrument(); }
  double exchange_host_time(double owed) override { return simulator_->exchange_host_time(owed); }
  bool charges_host_time() const override { return simulator_->charges_host_time(); }

 private:
  std::unique_ptr<Transport> simulator_;
  Clock::time_point due_ = Clock::now();
};

}  // namespace

std::unique_ptr<Transport> paced(std::unique_ptr<Transport> transport) {
  if (!transport->simulated()) return transport;
  return std::make_unique<PacedTransport>(std::move(transport));
}

}  // namespace quadrant::cli
