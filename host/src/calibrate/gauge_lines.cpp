// The sources of a gauge's text.
#include <fmt/core.h>

#include <array>
#include <utility>

#include "host/src/operate/user_command.hpp"
#include "quadrant/calibrate/text_gauge.hpp"
#include "quadrant/error.hpp"
#include "quadrant/input/text.hpp"
#include "quadrant/link/serial.hpp"

namespace quadrant {
namespace {

constexpr double kListenTime = 0.005;
constexpr std::size_t kLongestLine = 256;
constexpr int kMostStaleReads = 1024;

class SerialGauge final : public GaugeLines {
 public:
  SerialGauge(const std::string& device, int baud, std::string request)
      : device_(device), request_(std::move(request)) {
    try {
      port_ = open_serial(device);
    } catch (const MachineError& error) {
      // What follows the cause is advice about boards.
      const std::string_view what = error.what();
      throw MachineError(
          error.fault(),
          fmt::format("the gauge's port {}",
                      error.fault() == "no_port" ? what.substr(0, what.find(". ")) : what));
    }
    if (!port_->set_baud(baud)) {
      throw MachineError("no_port", fmt::format("{}: it has no speed of {} baud", device, baud));
    }
  }

  std::string name() const override { return "the gauge on " + device_; }

  std::string advice() const override {
    return "Check its cable and baud rate, whether it has to be asked, and that it ends its lines";
  }
  bool is_asked() const override { return !request_.empty(); }

  void ask() override {
    for (int i = 0; i < kMostStaleReads && listen(0); ++i) text_.erase(0, text_.size() - 1);
    // A line that is under way began too early, and a gauge that is not asked may also have
    // measured for its next line already.
    amid_line_ = !text_.empty() && text_.back() != '\n';
    stale_lines_ = (amid_line_ ? 1 : 0) + (request_.empty() ? 1 : 0);
    text_.clear();
    guarded([&] {
      port_->send({reinterpret_cast<const std::uint8_t*>(request_.data()), request_.size()});
    });
  }

  std::optional<std::string> next(const std::function<void()>& /*meanwhile*/) override {
    if (text_.find('\n') == std::string::npos) listen(kListenTime);
    const std::size_t end = text_.find('\n');
    if (end == std::string::npos) {
      if (text_.size() <= kLongestLine) return std::nullopt;
      stale_lines_ = 1;
      return std::exchange(text_, {}) + '\0';  // so long a line is no reading
    }
    std::string line = text_.substr(0, end);
    text_.erase(0, end + 1);
    if (line.empty() && !amid_line_) return std::nullopt;
    amid_line_ = false;
    if (stale_lines_ == 0) return line;
    --stale_lines_;
    return std::nullopt;
  }

 private:
  template <class Use>
  void guarded(Use use) {
    try {
      use();
    } catch (const MachineError&) {
      throw MachineError("no_reading", name() + " has gone. Check its cable and its power");
    }
  }

  bool listen(double seconds) {
    std::array<std::uint8_t, kLongestLine> bytes;
    std::size_t count = 0;
    guarded([&] { count = port_->receive(bytes, seconds); });
    for (std::size_t i = 0; i < count; ++i) {
      const auto letter = static_cast<char>(bytes[i] & 0x7f);
      text_ += letter == '\r' ? '\n' : letter;
    }
    return count > 0;
  }

  std::string device_;
  std::string request_;
  std::unique_ptr<Transport> port_;
  std::string text_;
  int stale_lines_ = 0;
  bool amid_line_ = false;  // its end, even with nothing before it, is one of those
};

class CommandGauge final : public GaugeLines {
 public:
  explicit CommandGauge(std::vector<std::string> words) : words_(std::move(words)) {
    check_program(words_.empty() ? "" : words_.front());
  }

  std::string name() const override { return in_quotes(words_.front()); }
  std::string advice() const override {
    return "Check what it prints, or give a longer --gauge-timeout";
  }
  void ask() override {}
  std::optional<std::string> next(const std::function<void()>& meanwhile) override {
    return run_program(words_, meanwhile);
  }

 private:
  std::vector<std::string> words_;
};

}  // namespace

std::unique_ptr<GaugeLines> serial_gauge(const std::string& device, int baud, std::string request) {
  return std::make_unique<SerialGauge>(device, baud, std::move(request));
}

std::unique_ptr<GaugeLines> command_gauge(std::vector<std::string> words) {
  return std::make_unique<CommandGauge>(std::move(words));
}

}  // namespace quadrant
