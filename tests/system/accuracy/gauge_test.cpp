// Calibration from a gauge that prints its readings, against a mock on a pseudo-terminal.
#include <poll.h>
#include <unistd.h>

#include <atomic>
#include <thread>

#include "quadrant/calibrate/text_gauge.hpp"
#include "sim/target/pty_server.hpp"
#include "tests/system/accuracy/unknown_lathe.hpp"
#include "tests/system/stream/bench.hpp"

namespace quadrant {
namespace {

// It answers each `?` with what `reply` makes of the slide's position in mm, and of their count.
class MockGauge {
 public:
  using Reply = std::function<std::string(double millimetres, int asked)>;

  explicit MockGauge(Reply reply)
      : device_(sim::open_pty(master_, slave_)), reply_(std::move(reply)) {}
  ~MockGauge() {
    unplug();
    close(slave_);
  }

  void unplug() {
    closing_ = true;
    if (!thread_.joinable()) return;
    thread_.join();
    close(master_);
  }

  Calibration calibrate_x(Bench& bench, CalibrateOptions options) {
    const auto lines = serial_gauge(device_, 9600, "?\r");
    options.axes = 1;
    options.gauge = Gauge::kPolled;
    options.read = [&](int axis) {
      slide_ = bench.twin.plant().read_slides()[0];
      return read_gauge(*lines, {.timeout = timeout}, bench.file.machine, axis, {});
    };
    return calibrate(bench.controller, options);
  }

  const std::string& device() const { return device_; }
  void print(const std::string& text) const {
    EXPECT_EQ(write(master_, text.data(), text.size()), text.size());
  }

  double timeout = 20;

 private:
  void serve() {
    for (int asked = 0; !closing_;) {
      pollfd request{master_, POLLIN, 0};
      char letter = 0;
      if (poll(&request, 1, 5) > 0 && read(master_, &letter, 1) == 1 && letter == '?') {
        print(reply_(25.4 * slide_ + 12.3, asked++));
      }
    }
  }

  int master_ = -1;
  int slave_ = -1;
  std::string device_;
  Reply reply_;
  std::atomic<double> slide_ = 0;
  std::atomic<bool> closing_ = false;
  std::thread thread_{[this] { serve(); }};
};

std::string line_for(double millimetres) {
  return fmt::format("01A{:+011.6f} mm\r\n", millimetres);
}

const CalibrateOptions kShort{
    .from = {-0.1}, .to = {0.1}, .points = 5, .runs = 2, .dwell = 0.02, .check = false};

// The fault's name, and its words.
std::string failure_with(MockGauge::Reply reply, double timeout = 20) {
  Bench bench("lathe");
  MockGauge gauge(std::move(reply));
  gauge.timeout = timeout;
  try {
    gauge.calibrate_x(bench, kShort);
  } catch (const MachineError& error) {
    EXPECT_EQ(bench.controller.state(), State::kIdle);
    return error.fault() + ": " + error.what();
  }
  return "";
}

testing::AssertionResult has(const std::string& text, const char* words) {
  return text.find(words) != std::string::npos ? testing::AssertionSuccess()
                                               : testing::AssertionFailure() << text;
}

TEST(Gauge, StopsAloneFindTheCyclicErrorThroughJunkOnTheLine) {
  Bench bench("worn-lathe");
  MockGauge gauge([](double millimetres, int asked) {
    return (asked % 7 == 3 ? std::string("\x01\xf3 9.5\x02\r\nREADY\r\n") : "") +
           line_for(millimetres);
  });
  const Compensation found =
      gauge.calibrate_x(bench, {.from = {-0.8}, .to = {0.8}, .runs = kPolledRuns, .check = false})
          .machine.axes[0]
          .compensation;
  ASSERT_FALSE(found.cyclic.empty());
  EXPECT_NEAR(found.cyclic[0].period, 0.1, 2e-4);
  EXPECT_NEAR(found.cyclic[0].amplitude, 80e-6, 6e-6);
  EXPECT_NEAR(found.backlash, 0.004678125 + 2 * 115.7 / 1.5e8 / 0.0254, 15e-6);  // its break-away
  EXPECT_NEAR(found.screw.back().forward + found.screw.back().reverse -
                  found.screw.front().forward - found.screw.front().reverse,
              -2 * 1.6 * 0.0006, 60e-6);
}

TEST(Gauge, SilenceAndJunkEndTheTestInWords) {
  EXPECT_TRUE(
      has(failure_with([](double, int) { return ""; }, 0.2), "no_reading: the gauge on /dev/pts/"));
  EXPECT_TRUE(
      has(failure_with([](double at, int asked) { return asked < 6 ? line_for(at) : ""; }, 1),
          "no whole line in 1 s"));
  EXPECT_TRUE(has(failure_with([](double, int) { return "\x1b[2Jmenu\r"; }, 1),
                  "gave no line with a number"));
  EXPECT_TRUE(
      has(failure_with([](double, int) { return std::string(300, '7'); }, 0.5), "no_reading"));
}

TEST(Gauge, ARequestThatIsMissedIsMadeAgain) {
  EXPECT_EQ(failure_with([](double at, int asked) { return asked == 5 ? "" : line_for(at); }, 3),
            "");
}

TEST(Gauge, ABrokenBeamIsFoundWhetherOrNotTheGaugeSaysSo) {
  EXPECT_TRUE(has(failure_with([](double at, int asked) {
                    return asked == 8 ? "Beam Break\r\n" : line_for(at);
                  }),
                  "bad_reading: the gauge says 'Beam Break'"));
  EXPECT_TRUE(
      has(failure_with([](double at, int asked) { return line_for(asked < 8 ? at : at - 9); }),
          "but its gauge moved"));
  for (const int when : {4, 14, 80}) {
    EXPECT_TRUE(has(failure_with([when](double at, int asked) {
                      return line_for(asked < when ? at : at + 0.01);
                    }),
                    "jump by 0.00039"))
        << when;
  }
}

TEST(Gauge, OneThatCountsBackwardIsFoundAtTheSecondStop) {
  EXPECT_TRUE(has(failure_with([](double at, int) { return line_for(-at); }),
                  "moved 0.05 in, ending at -0.05, but its gauge moved -0.05"));
}

TEST(Gauge, OneThatPrintsAllTheTimeGivesNoLineFromBeforeItWasAsked) {
  const Machine machine = load_machine("lathe").machine;
  MockGauge gauge({});
  const auto lines = serial_gauge(gauge.device(), 9600, "");
  gauge.print("1.0\r\n2.0\r\n3.");
  std::this_thread::sleep_for(std::chrono::milliseconds(100));
  bool printed = false;
  const auto go_on = [&] {
    if (!std::exchange(printed, true)) gauge.print("5\r\n4.0\r\n5.0\r\n");
  };
  EXPECT_EQ(read_gauge(*lines, {.timeout = 20}, machine, 0, go_on), 5);

  gauge.unplug();
  EXPECT_THROW(read_gauge(*lines, {}, machine, 0, {}), MachineError);
}

}  // namespace
}  // namespace quadrant
