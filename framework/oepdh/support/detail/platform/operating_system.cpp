#include "oepdh/support/detail/platform/operating_system.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>

#if defined(__linux__) && !defined(OEPDH_POSIX_ONLY)
#include <fcntl.h>
#include <link.h>
#include <malloc.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include <cstdint>
#include <cstdlib>
#include <fstream>

#include "oepdh/support/detail/strings.hpp"
#endif

namespace oepdh::detail {
namespace {

constexpr int most_cores = 1024;

int online_cores() {
  return static_cast<int>(std::clamp<long>(sysconf(_SC_NPROCESSORS_ONLN), 1, most_cores));
}

std::vector<unsigned char> all_cores() {
  std::vector<unsigned char> marks(most_cores);
  std::fill_n(marks.begin(), online_cores(), 1);
  return marks;
}

std::size_t peak_of_process() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
#ifdef __APPLE__
  return static_cast<std::size_t>(usage.ru_maxrss);
#else
  return static_cast<std::size_t>(usage.ru_maxrss) * 1024;
#endif
}

}  // namespace

#if defined(__linux__) && !defined(OEPDH_POSIX_ONLY)

namespace {

/// The folders of this process's control groups and their ancestors: under cgroup 2, and those of
/// one controller under cgroup 1.
std::vector<std::string> control_groups(const std::string& controller) {
  std::vector<std::string> folders;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::size_t colon = line.find(':', line.find(':') + 1);
    const bool unified = line.starts_with("0::");
    if (!unified && std::ranges::count(split(line.substr(0, colon), ":,"), controller) == 0)
      continue;
    const std::string mount = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/" + controller;
    for (std::string group = line.substr(colon + 1) + "/"; group.find('/') != group.npos;)
      folders.push_back(mount + group.erase(group.rfind('/')));
  }
  return folders;
}

}  // namespace

std::string program_file() { return "/proc/self/exe"; }

std::vector<std::string> loaded_libraries() {
  std::vector<std::string> paths;
  dl_iterate_phdr(
      [](dl_phdr_info* library, std::size_t /*size*/, void* all) {
        static_cast<std::vector<std::string>*>(all)->emplace_back(library->dlpi_name);
        return 0;
      },
      &paths);
  return paths;
}

std::size_t mapped_code_bytes() {
  std::size_t bytes = 0;
  dl_iterate_phdr(
      [](dl_phdr_info* library, std::size_t /*size*/, void* sum) {
        for (int k = 0; k < library->dlpi_phnum; ++k) {
          if (library->dlpi_phdr[k].p_type == PT_LOAD)
            *static_cast<std::size_t*>(sum) += library->dlpi_phdr[k].p_memsz;
        }
        return 0;
      },
      &bytes);
  return bytes;
}

std::vector<unsigned char> allowed_cores() {
  cpu_set_t mask;
  if (sched_getaffinity(0, sizeof(mask), &mask) != 0) return all_cores();
  std::vector<unsigned char> marks(most_cores);
  for (int core = 0; core < most_cores; ++core) marks[core] = CPU_ISSET(core, &mask) ? 1 : 0;
  return marks;
}

int allowed_core_count() {
  cpu_set_t mask;
  return sched_getaffinity(0, sizeof(mask), &mask) == 0 ? CPU_COUNT(&mask) : online_cores();
}

int within_quota(int cores) {
  for (const std::string& group : control_groups("cpu")) {
    long quota = 0;
    long period = 0;
    if (!(std::ifstream(group + "/cpu.max") >> quota >> period)) {
      std::ifstream(group + "/cpu.cfs_quota_us") >> quota;
      std::ifstream(group + "/cpu.cfs_period_us") >> period;
    }
    if (quota > 0 && period > 0)
      cores = static_cast<int>(std::min<long>(cores, (quota + period - 1) / period));
  }
  return cores;
}

std::size_t within_memory_quota(std::size_t bytes) {
  for (const std::string& group : control_groups("memory")) {
    for (const char* file : {"/memory.max", "/memory.limit_in_bytes"}) {
      if (std::size_t quota = 0; std::ifstream(group + file) >> quota)
        bytes = std::min(bytes, quota);
    }
  }
  return bytes;
}

std::size_t peak_resident_bytes() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    std::size_t kilobytes = 0;
    if (word == "VmHWM:" && status >> kilobytes) return kilobytes * 1024;
  }
  return peak_of_process();
}

void advise_huge_pages(void* data, std::size_t bytes) {
  static const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  const std::size_t offset = reinterpret_cast<std::uintptr_t>(data) % page;
  madvise(static_cast<char*>(data) - offset, bytes + offset, MADV_HUGEPAGE);
}

void keep_heap() {
#ifdef __GLIBC__
  constexpr int megabyte = 1 << 20;
  mallopt(M_MMAP_THRESHOLD, 32 * megabyte);
  mallopt(M_TRIM_THRESHOLD, 256 * megabyte);
  // The heap grows by this at its next request, and a later part would not inherit the advice.
  mallopt(M_TOP_PAD, 192 * megabyte);
  char* start = static_cast<char*>(sbrk(0));
  void* volatile request = std::malloc(megabyte);
  std::free(request);
  mallopt(M_TOP_PAD, megabyte);
  const char* end = static_cast<char*>(sbrk(0));
  if (end > start) advise_huge_pages(start, end - start);
#endif
}

std::size_t process_namespace() {
  struct stat numbers {};
  stat("/proc/self/ns/pid", &numbers);
  return numbers.st_ino;
}

bool is_zombie(int process) {
  std::string status;
  std::getline(std::ifstream("/proc/" + std::to_string(process) + "/stat"), status);
  const std::size_t name_end = status.rfind(')');
  return name_end != std::string::npos && status.compare(name_end, 3, ") Z") == 0;
}

int open_unnamed_file(const std::string& folder) {
  return open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
}

bool name_file(int descriptor, const std::string& path) {
  const std::string link = "/proc/self/fd/" + std::to_string(descriptor);
  return linkat(AT_FDCWD, link.c_str(), AT_FDCWD, path.c_str(), AT_SYMLINK_FOLLOW) == 0;
}

#else

std::string program_file() { return {}; }
std::vector<std::string> loaded_libraries() { return {}; }
std::size_t mapped_code_bytes() { return 0; }
std::vector<unsigned char> allowed_cores() { return all_cores(); }
int allowed_core_count() { return online_cores(); }
int within_quota(int cores) { return cores; }
std::size_t within_memory_quota(std::size_t bytes) { return bytes; }
std::size_t peak_resident_bytes() { return peak_of_process(); }
void advise_huge_pages(void* /*data*/, std::size_t /*bytes*/) {}
void keep_heap() {}
std::size_t process_namespace() { return 0; }
bool is_zombie(int /*process*/) { return false; }
int open_unnamed_file(const std::string& /*folder*/) { return -1; }
bool name_file(int /*descriptor*/, const std::string& /*path*/) { return false; }

#endif

}  // namespace oepdh::detail
