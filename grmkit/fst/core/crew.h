// Threads that work for the one that started them, and stop when it does.

#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <future>
#include <list>
#include <optional>
#include <thread>

#include "fst/core/interrupt.h"
#include "fst/core/stop_signal.h"

namespace grmkit {

/// A task may use a `Heartbeat`, but must not call Python: the owner may hold the interpreter's
/// lock. If the owner throws, the tasks' heartbeats throw too.
template <class Result>
class Crew {
 public:
  Crew() = default;
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;
  ~Crew() { is_stopped_ = true; }

  std::size_t size() const { return tasks_.size(); }

  template <class Task>
  void start(std::launch policy, Task task) {
    tasks_.push_back(std::async(policy, [this, task, owner = std::this_thread::get_id()] {
      std::optional<StopListener> listener;
      if (std::this_thread::get_id() != owner) listener.emplace(is_stopped_);
      return task();
    }));
  }

  /// Waits for the oldest task, and hears Ctrl-C meanwhile.
  Result finish_one() {
    constexpr std::chrono::milliseconds kPatience(50);
    while (tasks_.front().wait_for(kPatience) == std::future_status::timeout) Heartbeat::poll();
    std::future<Result> done = std::move(tasks_.front());
    tasks_.pop_front();
    return done.get();
  }

 private:
  std::atomic<bool> is_stopped_ = false;
  std::list<std::future<Result>> tasks_;  // each waits for its thread when it is destroyed
};

}  // namespace grmkit
