// Prints how the core's containers refuse sizes that would overflow.

#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "fst/core/graph.h"

namespace grmkit {

// In place of the core's own, so that this file links alone.
memory::Block memory::resize(Block block, std::size_t bytes) {
  return {std::realloc(block.data, bytes), bytes};
}
void memory::release(Block block) noexcept { std::free(block.data); }
void Heartbeat::poll() {}

template <class Work>
void print_refusal(Work work) {
  try {
    work();
    std::puts("none");
  } catch (const Error& error) {
    std::puts(error.what());
  } catch (const memory::OverLimit&) {
    std::puts("over the limit");
  }
}

}  // namespace grmkit

int main() {
  using namespace grmkit;
  print_refusal([] {
    Graph::grouping(1, [](auto add) {
      for (std::uint64_t item = 0; item < std::uint64_t{1} << 32; ++item) add(0, 0);
    });
  });
  print_refusal([] { IdTable::checked_id(INT32_MAX - 2); });
  print_refusal([] { Array<std::uint64_t>().reserve((std::size_t{1} << 61) + 1); });
}
