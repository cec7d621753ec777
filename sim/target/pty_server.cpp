// Moves bytes between a pseudo-terminal and the twin, and keeps the twin's clock to the wall's.
#include "sim/target/pty_server.hpp"

#include <fcntl.h>
#include <poll.h>
#include <pty.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <cstring>
#include <utility>

#include "host/src/link/terminal_speeds.hpp"
#include "quadrant/error.hpp"

namespace quadrant::sim {
namespace {

// The most lost time that is made up. After a longer wait for the CPU the twin's clock stays
// behind, because racing ahead would use up the rows and the link timeout before the client could
// answer.
constexpr double kLongestCatchUp = 0.02;

// All that a terminal holds, so that no bytes are left behind while the twin catches up.
constexpr std::size_t kChunk = 4096;

}  // namespace

std::string open_pty(int& master, int& slave) {
  termios raw{};
  cfmakeraw(&raw);
  raw.c_cflag |= CREAD | CLOCAL;
  cfsetspeed(&raw, B115200);
  if (openpty(&master, &slave, nullptr, &raw, nullptr) != 0) {
    throw MachineError("no_port",
                       std::string("cannot make a pseudo-terminal: ") + std::strerror(errno));
  }
  fcntl(master, F_SETFL, O_NONBLOCK);
  for (const int descriptor : {master, slave}) fcntl(descriptor, F_SETFD, FD_CLOEXEC);
  return ptsname(master);
}

PtyServer::PtyServer(Twin& twin) : twin_(twin) {
  replug();
  twin_.set_baud(baud_);
}

void PtyServer::replug() {
  int master = -1;
  int slave = -1;
  device_ = open_pty(master, slave);
  for (const int old : {std::exchange(slave_, slave), std::exchange(master_, master)}) {
    if (old >= 0) close(old);
  }
}

PtyServer::~PtyServer() {
  close(slave_);
  close(master_);
}

void PtyServer::serve(const std::function<bool()>& stop) {
  using Clock = std::chrono::steady_clock;
  Clock::time_point last = Clock::now();
  while (!stop()) {
    pollfd readable{.fd = master_, .events = POLLIN};
    poll(&readable, 1, 1);
    const Clock::time_point now = Clock::now();
    const std::chrono::duration<double> passed = now - last;
    last = now;
    pass_to_twin();
    run_twin_to(twin_.now() + std::min(passed.count(), kLongestCatchUp));
  }
}

// A client that reaches the terminal through a relay cannot set its speed, so the speed is heeded
// only where it is the point: on an adapter that has a limit.
void PtyServer::follow_speed() {
  termios settings{};
  if (twin_.adapter().config().max_baud >= kTerminalSpeeds.back().baud ||
      tcgetattr(master_, &settings) != 0) {
    return;
  }
  for (const auto [baud, code] : kTerminalSpeeds) {
    if (code == cfgetospeed(&settings) && baud != baud_) twin_.set_baud(baud_ = baud);
  }
}

void PtyServer::pass_to_twin() {
  std::array<std::uint8_t, kChunk> bytes;
  const ssize_t count = read(master_, bytes.data(), bytes.size());
  follow_speed();  // after the read, since a client sets its speed before it writes
  if (count > 0) twin_.send({bytes.data(), static_cast<std::size_t>(count)});
}

void PtyServer::run_twin_to(double time) {
  std::array<std::uint8_t, kChunk> bytes;
  while (twin_.now() < time) {
    const std::size_t count = twin_.receive(bytes, time - twin_.now());
    // If nobody reads and the terminal is full, the bytes are lost, as on a real line.
    if (count > 0) [[maybe_unused]]
      const ssize_t written = write(master_, bytes.data(), count);
  }
}

}  // namespace quadrant::sim
