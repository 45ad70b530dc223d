#include "fst/core/interrupt.h"

#include <chrono>
#include <exception>
#include <stdexcept>
#include <thread>
#include <utility>

#include "fst/core/stop_signal.h"

namespace grmkit {
namespace {

using Clock = std::chrono::steady_clock;

Host host;
thread_local const std::atomic<bool>* stop_signal = nullptr;
thread_local Clock::duration last_check;

Clock::duration now() { return Clock::now().time_since_epoch(); }

// A thread gets its own variables on first use, among them those that `throw` needs. glibc aborts
// if it has no memory for them then.
void allocate_thread_variables() {
  last_check = now();
  const std::exception_ptr none = std::current_exception();
}

}  // namespace

void set_host(Host new_host) {
  host = new_host;
  allocate_thread_variables();
}

StopListener::StopListener(const std::atomic<bool>& is_stopped)
    : outer_(std::exchange(stop_signal, &is_stopped)) {
  allocate_thread_variables();
}

StopListener::~StopListener() { stop_signal = outer_; }

bool give_way() {
  if (host.holds_lock != nullptr && host.holds_lock()) return false;
  std::this_thread::sleep_for(std::chrono::microseconds(200));
  Heartbeat::poll();
  return true;
}

void Heartbeat::poll() {
  if (stop_signal != nullptr) {
    // It is no `Error`, which a caller might take for an answer about its machine.
    if (*stop_signal) throw std::runtime_error("the work was stopped");
    return;
  }
  // The host has to wait for the interpreter's lock, so it must not be asked often.
  constexpr std::chrono::milliseconds kInterval(100);
  if (host.check_interrupts == nullptr || now() - last_check < kInterval) return;
  host.check_interrupts();
  last_check = now();
}

}  // namespace grmkit
