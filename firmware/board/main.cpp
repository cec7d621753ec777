// Runs the firmware core on the soft core. start.S calls these three functions.
#include <stddef.h>
#include <stdint.h>

#include "firmware/core/bus.hpp"
#include "firmware/core/firmware.hpp"
#include "quadrant/protocol/registers.hpp"

// The toolchain has no <new>.
inline void* operator new(size_t /*size*/, void* place) { return place; }

// From memory.ld: the RAM that nothing else uses, however much the board has.
extern "C" uint32_t arena_begin[];

namespace quadrant::firmware {
namespace {

constexpr uint32_t kTimerInterrupt = 1 << 7;   // in mie
constexpr uint32_t kInterruptEnable = 1 << 3;  // in mstatus

// Reading this waits for the next setpoint cycle, unless one has begun since the last reading.
constexpr uint32_t kSleep = 0x4000'0000;

Bus bus;

// Constructed at boot, so that the image need not hold a copy of it.
alignas(Firmware) uint8_t storage[sizeof(Firmware)];

[[gnu::section(".extras_state")]] alignas(Extras) uint8_t extras[sizeof(Extras)];

[[gnu::cold, gnu::noinline, gnu::flatten]] void construct() {
  const uint32_t ram = ram_bytes(bus.read(reg::kBuild));
  const bool roomy = ram > kLeastRamBytes;
  uint32_t* arena = arena_begin + (roomy ? kExtrasBytes / 4 : 0);
  __builtin_memset(extras, 0, sizeof extras);
  __builtin_memset(storage, 0, sizeof storage);  // lets the compiler drop the stores of zeros
  new (storage) Firmware(bus, {arena, (ram - reinterpret_cast<uintptr_t>(arena)) / 4},
                         roomy ? reinterpret_cast<Extras*>(extras) : nullptr);
}

Firmware& firmware() { return *__builtin_launder(reinterpret_cast<Firmware*>(storage)); }

}  // namespace

extern "C" [[noreturn, gnu::used]] void run_firmware() {
  construct();
  asm volatile("csrw mie, %0" ::"r"(kTimerInterrupt) : "memory");
  asm volatile("csrs mstatus, %0" ::"r"(kInterruptEnable) : "memory");
  for (;;) {
    firmware().poll();
    asm volatile("" ::: "memory");  // the interrupt changes what poll() reads
    if (firmware().idle()) bus.read(kSleep);
  }
}

extern "C" [[gnu::used]] void run_cycle() { firmware().cycle(); }

// After an illegal instruction or address nothing can be trusted. The host sees the link go quiet.
extern "C" [[noreturn, gnu::used]] void stop_on_exception() {
  for (;;) bus.write(reg::kArm, 0);
}

}  // namespace quadrant::firmware
