// Starts the library's threads.
#pragma once

#include <pthread.h>

#include <csignal>
#include <functional>
#include <thread>

namespace quadrant {

// The thread takes no signals, so Ctrl-C still interrupts whatever the program's own thread waits
// for. `name`, of up to 15 characters, is what top and a debugger show.
inline std::thread start_worker(const char* name, std::function<void()> work) {
  struct SignalsBlocked {
    sigset_t before{};
    SignalsBlocked() {
      sigset_t all;
      sigfillset(&all);
      pthread_sigmask(SIG_SETMASK, &all, &before);
    }
    ~SignalsBlocked() { pthread_sigmask(SIG_SETMASK, &before, nullptr); }
  };
  const SignalsBlocked inherited;
  return std::thread([name, work = std::move(work)] {
    pthread_setname_np(pthread_self(), name);
    work();
  });
}

}  // namespace quadrant
