// Only the main thread hears of Ctrl-C. This is how it ends the long loops of its workers.

#pragma once

#include <atomic>

namespace grmkit {

/// While this lives, a `Heartbeat` on its thread throws once `is_stopped` is set, and not for
/// an interrupt.
class StopListener {
 public:
  explicit StopListener(const std::atomic<bool>& is_stopped);
  StopListener(const StopListener&) = delete;
  StopListener& operator=(const StopListener&) = delete;
  ~StopListener();

 private:
  const std::atomic<bool>* outer_;
};

}  // namespace grmkit
