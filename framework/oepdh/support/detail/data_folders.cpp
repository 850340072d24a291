#include "oepdh/support/detail/data_folders.hpp"

#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "oepdh/support/detail/platform/operating_system.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {

/// CMake compiles this into each program that links the library from another project.
[[gnu::weak]] const char* configured_data_directory();

namespace {

std::string& preferred_data_root() {
  static std::string root;
  return root;
}

std::vector<std::filesystem::path> candidate_data_roots() {
  if (const char* chosen = std::getenv("OEPDH_DATA_DIR"); chosen && *chosen != '\0')
    return {chosen};
  if (!preferred_data_root().empty()) return {preferred_data_root()};
  std::error_code error;
  const auto program = std::filesystem::read_symlink(program_file(), error);
  std::vector roots{program.parent_path().parent_path() / "share/oepdh"};
  if (configured_data_directory != nullptr) roots.emplace_back(configured_data_directory());
  return roots;
}

std::filesystem::path find_data_root() {
  const auto roots = candidate_data_roots();
  for (const auto& root : roots) {
    if (std::error_code error; std::filesystem::is_directory(root / "basis", error)) return root;
  }
  throw InputError("the bundled data are not in " + in_quotes(roots.front().string()) +
                   "; set OEPDH_DATA_DIR to the folder that holds basis/, molecules/ and recipes/");
}

}  // namespace

void prefer_data_root(const std::string& folder) { preferred_data_root() = folder; }

std::string data_folder(std::string_view kind) {
  static const std::filesystem::path root = find_data_root();
  return root / kind;
}

std::vector<std::string> file_stems(const std::string& folder, std::string_view extension) {
  std::vector<std::string> stems;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    if (entry.path().extension() == extension) stems.push_back(entry.path().stem());
  }
  std::sort(stems.begin(), stems.end());
  return stems;
}

std::optional<std::string> find_data_file(std::string_view kind, std::string_view name,
                                          std::string_view extension) {
  if (name.find('/') != std::string_view::npos) return std::nullopt;
  const std::string path = data_folder(kind) + "/" + lower(name) + std::string(extension);
  return is_file(path) ? std::optional(path) : std::nullopt;
}

bool is_file(const std::string& path) {
  std::error_code error;
  const auto status = std::filesystem::status(path, error);
  return std::filesystem::exists(status) && !std::filesystem::is_directory(status);
}

}  // namespace oepdh::detail
