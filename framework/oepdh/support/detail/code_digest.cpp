#include "oepdh/support/detail/code_digest.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <random>
#include <sstream>

#include "oepdh/support/detail/digest.hpp"
#include "oepdh/support/detail/platform/operating_system.hpp"

namespace oepdh::detail {
namespace {

/// Their names, sizes and times: the libraries are too large to read for every job.
std::string loaded_libraries_text() {
  std::vector<std::string> paths = loaded_libraries();
  std::ranges::sort(paths);
  std::string text;
  for (const std::string& path : paths) {
    std::error_code absent;
    text += fmt::format("\n{} {} {}", path, std::filesystem::file_size(path, absent),
                        std::filesystem::last_write_time(path, absent).time_since_epoch().count());
  }
  return text;
}

}  // namespace

const std::string& program_digest() {
  static const std::string digest = [] {
    std::ostringstream bytes;
    if (bytes << std::ifstream(program_file()).rdbuf())
      return short_digest(bytes.str() + loaded_libraries_text());
    std::random_device random;
    return fmt::format("{:08x}{:08x}", random(), random());
  }();
  return digest;
}

}  // namespace oepdh::detail
