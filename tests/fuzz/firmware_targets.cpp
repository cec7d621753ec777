// Fuzz targets for the frame decoder, and for the firmware behind it.
#include <algorithm>
#include <deque>
#include <memory>
#include <vector>

#include "firmware/core/firmware.hpp"
#include "host/src/link/configuration.hpp"
#include "quadrant/machine/machine_file.hpp"
#include "sim/logic/logic_model.hpp"
#include "tests/fuzz/targets.hpp"

namespace quadrant::fuzz {
namespace {

using protocol::FrameDecoder;
using protocol::Kind;
using Words = std::vector<std::uint32_t>;

// The input as numbers. Past its end they are zero.
class Script {
 public:
  explicit Script(std::string_view input) : rest_(input) {}

  bool done() const { return rest_.empty(); }

  std::uint8_t byte() {
    if (rest_.empty()) return 0;
    const char first = rest_.front();
    rest_.remove_prefix(1);
    return static_cast<std::uint8_t>(first);
  }

  // A byte with its sign, then a shift or three more bytes, so that every size is common.
  std::uint32_t word() {
    const auto low = (byte() ^ 0x80U) - 0x80U;
    const std::uint32_t form = byte();
    if (form < 224) return (low << form % 32) - form / 128;
    std::uint32_t whole = low;
    for (int n = 0; n < 3; ++n) whole = whole << 8 | byte();
    return whole;
  }

  Words words() {
    Words list(byte() % 48);
    for (std::uint32_t& item : list) item = word();
    return list;
  }

 private:
  std::string_view rest_;
};

protocol::FrameWriter framed(std::uint8_t kind, const Words& words) {
  protocol::FrameWriter frame;
  frame.begin(kind);
  for (const std::uint32_t word : words) frame.put(word);
  frame.finish();
  return frame;
}

// The firmware with the model of the logic, and a UART that takes no time.
class Board : public firmware::Bus {
 public:
  Board() { send(Kind::kHello, {protocol::kVersion, kSession}); }

  std::uint32_t read(std::uint32_t offset) override {
    if (offset == reg::uart::kRxLevel) return static_cast<std::uint32_t>(received_.size());
    if (offset == reg::uart::kTxFree) return firmware::Uart::kFifoBytes;
    if (offset == reg::uart::kTxIdle) return 1;
    if (offset != reg::uart::kRxData) return logic_.read(offset);
    require(!received_.empty(), "the firmware reads only bytes that have come");
    const std::uint8_t byte = received_.front();
    received_.pop_front();
    return byte;
  }

  void write(std::uint32_t offset, std::uint32_t value) override {
    require(offset % 4 == 0 && offset < reg::kConfigurationEnd,
            "the firmware writes only registers");
    if (offset != reg::uart::kTxData) return logic_.write(offset, value);
    std::uint32_t one = 1;
    const auto event = sent_.take(one, [value] { return static_cast<std::uint8_t>(value); });
    require(event != FrameDecoder::Event::kDamaged, "the firmware sends only whole frames");
  }

  void send_byte(std::uint8_t byte) { received_.push_back(byte); }

  void send(Kind kind, Words words) {
    if (kind >= Kind::kRows && kind < Kind::kWelcome) words.insert(words.begin(), number_++);
    const protocol::FrameWriter frame = framed(static_cast<std::uint8_t>(kind), words);
    received_.insert(received_.end(), frame.data(), frame.data() + frame.size());
    while (!received_.empty()) firmware_->poll();
    if (kind == Kind::kBegin) last_row_.assign(protocol::kRowWords, 0);
  }

  void send_row(const protocol::Row& row) {
    Words changes = words_of(row);
    for (std::size_t n = 0; n < changes.size(); ++n) last_row_[n] += changes[n] -= last_row_[n];
    send(Kind::kRows, changes);
  }

  void run(int ticks) {
    for (; ticks > 0; --ticks) {
      logic_.tick(sensors);
      if (logic_.interrupt()) firmware_->cycle();
      firmware_->poll();
    }
  }

  sim::Sensors sensors;

 private:
  static constexpr std::uint32_t kSession = 1;

  sim::LogicModel logic_;
  std::deque<std::uint8_t> received_;
  FrameDecoder sent_;
  std::uint32_t number_ = kSession;
  Words last_row_ = Words(protocol::kRowWords);
  std::vector<std::uint32_t> arena_ = std::vector<std::uint32_t>(firmware::kLeastArenaWords);
  firmware::Extras extras_;
  std::unique_ptr<firmware::Firmware> firmware_ = std::make_unique<firmware::Firmware>(
      *this, firmware::Arena{arena_.data(), firmware::kLeastArenaWords}, &extras_);
};

// Steppers and a servo, with both forms of take-up and with tables.
const std::vector<WireCommand>& configuration() {
  static const std::vector<WireCommand> commands =
      configuration_commands(
          load_machine("router",
                       {"axis.x.backlash=0.05", "axis.y.backlash=0.05", "axis.y.backlash_mode=ramp",
                        "axis.a.kind=servo", "axis.x.screw=[[-100,0,0.01],[0,0.01,0],[100,0,0]]"})
              .machine)
          .commands;
  return commands;
}

// A row that passes the firmware's range check, which random words seldom do.
protocol::Row row_in_range(Script& script) {
  using protocol::Row;
  Row row{};
  row.clocks = 1 + script.word() % protocol::kMaxRowClocks;
  row.flags = script.word();
  row.slew = protocol::kFullRate - script.word() % protocol::kFullRate;
  row.load_and_ceiling = script.byte();
  const std::uint32_t most = 4U << protocol::kRateSquaredBits;
  row.load_and_ceiling |= (most - script.word() % (most + 1)) << Row::kCeilingAt;
  const auto coefficient = [&script] { return static_cast<std::int32_t>(script.word()) >> 2; };
  for (auto& axis : row.axes) axis = {coefficient(), coefficient(), coefficient()};
  return row;
}

void act(Script& script, Board& board) {
  const std::uint8_t action = script.byte();
  if (action < 128) {
    board.send(static_cast<Kind>(action), script.words());
  } else if (action < 176) {
    board.send_row(row_in_range(script));
  } else if (action < 240) {
    board.run(2 * (action - 175));
  } else if (action < 248) {
    board.send_byte(script.byte());
  } else {
    sim::AxisSensors& axis = board.sensors.axes[action % kAxes];
    const std::uint8_t pins = script.byte();
    axis.count += static_cast<std::int8_t>(script.byte());
    axis.limit_min = (pins & 1) != 0;
    axis.limit_max = (pins & 2) != 0;
    axis.home = (pins & 4) != 0;
    board.sensors.estop = pins == 0xff;
  }
}

}  // namespace

// Whatever has come before it, a frame that follows a delimiter is read back word for word.
void frames(std::string_view input) {
  FrameDecoder decoder;
  Script noise(input);
  for (auto left = static_cast<std::uint32_t>(input.size()) + 1; left != 0;) {
    if (decoder.take(left, [&noise] { return noise.byte(); }) != FrameDecoder::Event::kFrame)
      continue;
    for (protocol::FrameReader frame = decoder.frame(); !frame.done();) frame.get();
  }

  Script script(input);
  const std::uint8_t kind = script.byte();
  const Words words = script.words();
  const protocol::FrameWriter sent = framed(kind, words);
  const std::uint8_t* next = sent.data();
  std::uint32_t left = sent.size();
  require(decoder.take(left, [&next] { return *next++; }) == FrameDecoder::Event::kFrame,
          "a whole frame is found");
  protocol::FrameReader frame = decoder.frame();
  for (const std::uint32_t word : words) require(frame.get() == word, "a word reads back");
  require(frame.kind() == kind && frame.done(), "a frame reads back");
}

// The first byte says how far a well-behaved host has come: to a greeting, a configuration, armed
// motors or a running stream. The rest is commands with good CRCs, rows, time, noise and switches.
void commands(std::string_view input) {
  Script script(input);
  Board board;
  const int stage = script.byte() % 4;
  if (stage > 0) {
    for (const WireCommand& command : configuration()) board.send(command.kind, command.words);
  }
  if (stage > 1) {
    board.run(2);
    board.send(Kind::kArm, {});
    board.run(40);
  }
  if (stage > 2) {
    board.send(Kind::kBegin, words_of(protocol::Begin{0, 1U << 16, {10, 10, 10, 10}}));
    board.send(Kind::kStart, words_of(protocol::Start{1, 1U << protocol::kRateSquaredBits}));
  }
  while (!script.done()) act(script, board);
  board.run(8);
}

}  // namespace quadrant::fuzz
