#include "oepdh/support/machine.hpp"

#include <omp.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <string>

#include "oepdh/support/detail/data_folders.hpp"

namespace oepdh {
namespace {

/// The least limit that a control group or one of its ancestors states in `file`.
std::size_t group_limit(const std::string& mount, std::string group, const std::string& file,
                        std::size_t limit) {
  while (true) {
    std::size_t bytes = 0;
    if (std::ifstream(mount + group + file) >> bytes) limit = std::min(limit, bytes);
    const std::size_t slash = group.rfind('/');
    if (slash == std::string::npos) return limit;
    group.erase(slash);
  }
}

}  // namespace

// OpenBLAS's OpenMP build reads this setting at every call.
void set_thread_count(int count) { omp_set_num_threads(std::max(1, count)); }

int thread_count() { return omp_get_max_threads(); }

std::size_t memory_limit() {
  auto limit = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::string group = line.substr(line.find(':', line.find(':') + 1) + 1);
    if (line.starts_with("0::")) {
      limit = group_limit("/sys/fs/cgroup", group, "/memory.max", limit);
    } else if (line.find(":memory:") != std::string::npos) {
      limit = group_limit("/sys/fs/cgroup/memory", group, "/memory.limit_in_bytes", limit);
    }
  }
  return limit;
}

std::string data_directory() { return detail::data_folder(""); }

std::size_t peak_memory() {
  // getrusage's peak survives exec, so it can be the parent's.
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    std::size_t kilobytes = 0;
    if (word == "VmHWM:" && status >> kilobytes) return kilobytes * 1024;
  }
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<std::size_t>(usage.ru_maxrss) * 1024;
}

}  // namespace oepdh
