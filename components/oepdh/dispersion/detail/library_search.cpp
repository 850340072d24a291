#include "oepdh/dispersion/detail/library_search.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>
#include <map>
#include <mutex>
#include <set>
#include <vector>

#include "oepdh/support/errors.hpp"
#include "oepdh/support/machine.hpp"

namespace oepdh::detail {
namespace {

/// The loader cannot list the system's libraries, so their major versions are tried down from this.
constexpr int highest_major_version = 9;

std::string user_dispersion_folder() {
  const char* home = std::getenv("HOME");
  return std::string(home ? home : "") + "/.local/share/oepdh/dispersion";
}

/// Without the development package, a folder has only names such as libdftd4.so.3.
void add_versions_in(const std::string& folder, const std::string& file,
                     std::vector<std::string>& paths) {
  std::set<std::string> found;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
    const std::string name = entry.path().filename();
    if (name == file || name.starts_with(file + ".")) found.insert(entry.path());
  }
  paths.insert(paths.end(), found.begin(), found.end());
}

/// `chosen` is the only folder to look in, or empty.
void* search_and_load(const std::string& file, const std::string& chosen) {
  std::vector<std::string> paths;
  for (const std::string& folder :
       chosen.empty() ? std::vector{data_directory() + "/dispersion", user_dispersion_folder()}
                      : std::vector{chosen}) {
    add_versions_in(folder + "/pyscf/lib", file, paths);
    add_versions_in(folder, file, paths);
  }
  if (chosen.empty()) paths.push_back(file);
  for (int major = highest_major_version; chosen.empty() && major >= 0; --major)
    paths.push_back(fmt::format("{}.{}", file, major));
  std::string fault;
  for (const std::string& path : paths) {
    if (void* handle = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL)) return handle;
    // Of a system's library that is there, the loader gives the whole path, or what it lacks.
    const std::string reason = dlerror();
    const bool is_absent = path.find('/') == path.npos && reason.starts_with(path + ":");
    if (fault.empty() && !is_absent)
      fault = fmt::format("but {} does not load ({}). Mend that, or install another", path, reason);
  }
  throw InputError(fmt::format(
      "this dispersion correction needs {}, {} with: python3 -m pip install --no-deps --target "
      "'{}' pyscf-dispersion",
      file, fault.empty() ? "which is not installed. Install it" : fault,
      chosen.empty() ? user_dispersion_folder() : chosen));
}

}  // namespace

void* load_dispersion_library(const std::string& file) {
  const char* variable = std::getenv("OEPDH_DISPERSION_DIR");
  const std::string chosen = variable ? variable : "";
  // A fit asks thousands of times.
  static std::mutex mutex;
  static std::map<std::pair<std::string, std::string>, void*> loaded;
  const std::lock_guard lock(mutex);
  void*& handle = loaded[{file, chosen}];
  if (!handle) handle = search_and_load(file, chosen);
  return handle;
}

}  // namespace oepdh::detail
