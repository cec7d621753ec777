// The whole controller and its machine, simulated one servo tick at a time.
#pragma once

#include <memory>

#include "sim/plant/header_wiring.hpp"
#include "sim/plant/machine_plant.hpp"
#include "sim/plant/usb_adapter.hpp"
#include "sim/simulator.hpp"
#include "sim/twin/host_clock.hpp"

namespace quadrant::sim {

// Time is virtual: it passes only inside receive(), and the same calls give the same run, unless
// `plant.host_slowdown` charges for the host's time. Any number of twins may exist at once. Each is
// for one thread at a time, and they take turns.
class Twin final : public Simulator {
 public:
  // For set_baud(): the host's end runs at whatever rate the board's does.
  static constexpr int kAnyBaud = 0;

  // Throws InputError if the file's [plant] table is bad.
  explicit Twin(const MachineFile& file);
  explicit Twin(std::shared_ptr<Plant> plant, const HeaderWiring& wiring = {});
  ~Twin() override;

  void send(std::span<const std::uint8_t> bytes) override;

  // Looks for bytes once a millisecond, as a USB adapter does.
  std::size_t receive(std::span<std::uint8_t> bytes, double timeout) override;

  bool set_baud(int baud) override;
  double now() override;
  Instrument* instrument() override;
  double exchange_host_time(double owed) override { return host_clock_.exchange(owed); }
  bool charges_host_time() const override { return host_clock_.charges(); }

  void watch_ticks(TickWatcher watcher) override;
  void power_cycle() override;
  void hang_cpu() override;

  // Lets a hung CPU go on from where it was.
  void wake_cpu();

  // The firmware's background loop stops until the next power cycle, and its interrupt goes on.
  void hang_background();

  const UsbAdapter& adapter() const;

  // How many header pins do not float.
  int driven_pins() const;

  // Throws std::bad_cast if the twin was given another kind of plant.
  MachinePlant& plant() { return dynamic_cast<MachinePlant&>(*plant_); }

 private:
  class Platform;
  class Kernel;

  std::shared_ptr<Plant> plant_;
  std::unique_ptr<Kernel> kernel_;
  HostClock host_clock_;
};

}  // namespace quadrant::sim
