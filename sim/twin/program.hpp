// The firmware as the twin's CPU sees it. Its own headers stay out of the slow SystemC sources.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "firmware/core/bus.hpp"

namespace quadrant::firmware {
class Firmware;
struct Extras;
}  // namespace quadrant::firmware

namespace quadrant::sim {

class Program final : firmware::PendingInterrupt {
 public:
  // The seed chooses the points at which the interrupt breaks into the background loop. With none,
  // the two take turns.
  explicit Program(firmware::Bus& bus, std::optional<std::uint32_t> seed = {});
  ~Program();

  // One setpoint interrupt, and one pass of the background loop around it.
  void cycle();

  void interrupt();
  void background();

 private:
  void at_point() override;
  std::uint32_t draw_point();

  std::vector<std::uint32_t> arena_;
  std::unique_ptr<firmware::Extras> extras_;
  std::unique_ptr<firmware::Firmware> firmware_;
  std::optional<std::uint64_t> random_;
  std::uint32_t points_to_pass_ = 0;
};

}  // namespace quadrant::sim
