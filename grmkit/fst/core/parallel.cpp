#include "fst/core/parallel.h"

#include <algorithm>
#include <atomic>
#include <future>
#include <system_error>

#include "fst/core/crew.h"
#include "fst/core/interrupt.h"
#include "fst/core/platform.h"

namespace grmkit {
namespace {

constexpr std::size_t kStepsInRange = 1 << 14;
constexpr std::size_t kRangesForThread = 8;  // with fewer, starting it costs more than it saves
constexpr std::size_t kMostThreads = 8;      // these loops wait on memory

}  // namespace

void for_each_range(std::size_t count, std::size_t steps_for_each,
                    const std::function<void(std::size_t, std::size_t)>& work) {
  const std::size_t length = std::max<std::size_t>(1, kStepsInRange / steps_for_each);
  std::atomic<std::size_t> next = 0;
  const auto take_ranges = [&] {
    Heartbeat heartbeat;
    try {
      for (auto first = next.fetch_add(length); first < count; first = next.fetch_add(length)) {
        work(first, std::min(first + length, count));
        heartbeat.beat(kStepsInRange);
      }
    } catch (...) {
      next = count;
      throw;
    }
  };

  std::size_t threads = std::min(count / length / kRangesForThread, kMostThreads);
  if (threads > 1) threads = std::min(threads, platform::usable_cores());
  Crew<void> helpers;
  try {
    while (helpers.size() + 1 < threads) helpers.start(std::launch::async, take_ranges);
  } catch (const std::system_error&) {  // NOLINT(*-empty-catch): fewer threads will do
  }
  take_ranges();
  while (helpers.size() != 0) helpers.finish_one();
}

}  // namespace grmkit
