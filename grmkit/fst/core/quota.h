// The memory that a container, a job scheduler or `ulimit` allows this process.

#pragma once

#include <cstddef>
#include <string>

namespace grmkit::memory {

/// The least of the limits that Linux lists in the files below `root`: those of the process's
/// control group and of the groups above it, and those on its address space and data. Where there
/// are no such files, it is the largest size.
std::size_t quota(const std::string& root = "");

}  // namespace grmkit::memory
