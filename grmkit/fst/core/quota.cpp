#include "fst/core/quota.h"

#include <algorithm>
#include <fstream>
#include <limits>
#include <sstream>
#include <string_view>

namespace grmkit::memory {
namespace {

constexpr std::size_t kUnlimited = std::numeric_limits<std::size_t>::max();

/// A word such as "max" stands where there is no limit.
template <class Stream>
std::size_t limit_in(Stream text) {
  std::size_t bytes = 0;
  return text >> bytes ? bytes : kUnlimited;
}

std::size_t limit_of_group(const std::string& mount, std::string group, const char* file) {
  std::size_t least = limit_in(std::ifstream(mount + file));
  for (; group.starts_with('/'); group.resize(group.rfind('/'))) {
    least = std::min(least, limit_in(std::ifstream((mount + group).append(file))));
  }
  return least;
}

// A line is `number:controllers:group`. The one of version 2 names no controller.
std::size_t limit_of_groups(const std::string& root) {
  std::size_t least = kUnlimited;
  std::ifstream lines(root + "/proc/self/cgroup");
  for (std::string number, controllers, group; std::getline(lines, number, ':') &&
                                               std::getline(lines, controllers, ':') &&
                                               std::getline(lines, group);) {
    if (controllers.empty()) {
      least = std::min(least, limit_of_group(root + "/sys/fs/cgroup", group, "/memory.max"));
    } else if (controllers == "memory") {
      least = std::min(
          least, limit_of_group(root + "/sys/fs/cgroup/memory", group, "/memory.limit_in_bytes"));
    }
  }
  return least;
}

std::size_t limit_of_resources(const std::string& root) {
  std::size_t least = kUnlimited;
  std::ifstream lines(root + "/proc/self/limits");
  for (std::string line; std::getline(lines, line);) {
    for (const std::string_view name : {"Max address space", "Max data size"}) {
      if (!line.starts_with(name)) continue;
      least = std::min(least, limit_in(std::istringstream(line.substr(name.size()))));
    }
  }
  return least;
}

}  // namespace

std::size_t quota(const std::string& root) {
  return std::min(limit_of_groups(root), limit_of_resources(root));
}

}  // namespace grmkit::memory
