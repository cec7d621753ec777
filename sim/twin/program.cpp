// Starts the firmware, and calls its two entry points as the soft core would.
#include "sim/twin/program.hpp"

#include "firmware/core/firmware.hpp"

namespace quadrant::sim {
namespace {

bool roomy(std::uint32_t ram_bytes) { return ram_bytes > firmware::kLeastRamBytes; }

std::uint32_t arena_words(std::uint32_t ram_bytes) {
  const std::uint32_t extras = roomy(ram_bytes) ? firmware::kExtrasBytes : 0;
  return firmware::kLeastArenaWords + (ram_bytes - firmware::kLeastRamBytes - extras) / 4;
}

}  // namespace

Program::Program(firmware::Bus& bus, std::optional<std::uint32_t> seed) : random_(seed) {
  const std::uint32_t ram_bytes = firmware::ram_bytes(bus.read(reg::kBuild));
  arena_.resize(arena_words(ram_bytes));
  if (roomy(ram_bytes)) extras_ = std::make_unique<firmware::Extras>();
  firmware_ = std::make_unique<firmware::Firmware>(
      bus, firmware::Arena{arena_.data(), arena_words(ram_bytes)}, extras_.get());
}

Program::~Program() = default;

void Program::interrupt() { firmware_->cycle(); }
void Program::background() { firmware_->poll(); }

// A pass has from a few points to some hundreds, so every order of magnitude gets its share.
std::uint32_t Program::draw_point() {
  *random_ = *random_ * 6364136223846793005U + 1442695040888963407U;
  const auto bits = static_cast<std::uint32_t>(*random_ >> 61) + 1;
  return static_cast<std::uint32_t>(*random_ >> 32) & ((1U << bits) - 1);
}

// The interrupt runs on top of the background loop's stack, as it does on the soft core.
void Program::at_point() {
  if (points_to_pass_-- != 0) return;
  current = nullptr;
  interrupt();
}

void Program::cycle() {
  if (!random_) {
    interrupt();
    return background();
  }
  points_to_pass_ = draw_point();
  current = this;
  background();
  if (current == nullptr) return;
  current = nullptr;
  interrupt();
}

}  // namespace quadrant::sim
