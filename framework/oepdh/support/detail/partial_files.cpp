#include "oepdh/support/detail/partial_files.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>

#include "oepdh/support/detail/platform/operating_system.hpp"
#include "oepdh/support/detail/strings.hpp"

namespace oepdh::detail {
namespace {

constexpr std::string_view partial_mark = ".partial-";

/// With its namespace of process numbers, for containers may share a host's name.
/// apps/plot/oepdh_plot/canvas.py spells it likewise.
std::string this_host() {
  std::array<char, 65> name{};
  gethostname(name.data(), name.size() - 1);
  std::ranges::replace(name, '/', '_');
  return fmt::format("{}-{}", name.data(), process_namespace());
}

/// A killed process keeps its number until its parent collects it, which may be never.
bool is_running(int process) {
  return (kill(process, 0) == 0 || errno != ESRCH) && !is_zombie(process);
}

bool is_abandoned(const std::filesystem::path& file, const std::filesystem::path& target) {
  const std::string name = file.filename();
  const std::size_t mark = name.rfind(partial_mark);
  if (!name.starts_with('.') || mark == std::string::npos || mark == 0) return false;
  const std::string_view writer = std::string_view(name).substr(mark + partial_mark.size());
  const std::size_t at = writer.find('@');
  const int process = parse_integer(writer.substr(0, at)).value_or(0);
  if (process <= 0) return false;
  if (at != std::string_view::npos && writer.substr(at + 1) == this_host())
    return !is_running(process);
  // Earlier releases name no host.
  if (at == std::string_view::npos && is_running(process)) return false;
  if (at == std::string_view::npos && name.substr(1, mark - 1) == target.filename()) return true;
  std::error_code error;
  const auto written = std::filesystem::last_write_time(file, error);
  return !error && std::filesystem::file_time_type::clock::now() - written > std::chrono::weeks(1);
}

}  // namespace

std::filesystem::path partial_file_beside(const std::filesystem::path& target) {
  return target.parent_path() / fmt::format(".{}{}{}@{}", target.filename().string().substr(0, 150),
                                            partial_mark, getpid(), this_host());
}

void remove_abandoned_files(const std::filesystem::path& target) {
  std::error_code error;
  std::error_code ignored;
  for (std::filesystem::directory_iterator entry(target.parent_path(), error), end;
       !error && entry != end; entry.increment(error)) {
    if (is_abandoned(entry->path(), target)) std::filesystem::remove(entry->path(), ignored);
  }
}

}  // namespace oepdh::detail
