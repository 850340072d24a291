#include "oepdh/support/detail/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <mutex>
#include <set>
#include <system_error>

#include "oepdh/support/detail/partial_files.hpp"
#include "oepdh/support/detail/platform/operating_system.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

namespace fs = std::filesystem;

/// A device, a pipe or an open descriptor. Behind the last may stand a log that the shell appends
/// to.
bool is_stream(const std::string& path) {
  std::error_code error;
  return fs::is_other(path, error) || path == "/dev/stdout" || path == "/dev/stderr" ||
         path.starts_with("/dev/fd/");
}

/// The file that the path's links lead to, which need not exist.
fs::path final_target(const std::string& path) {
  std::error_code error;
  fs::path target = fs::absolute(path, error);
  for (int hop = 0; hop < 40 && fs::is_symlink(target, error); ++hop) {
    target = target.parent_path() / fs::read_symlink(target, error);
  }
  const fs::path canonical = fs::weakly_canonical(target, error);
  return error ? target : canonical;
}

[[noreturn]] void throw_write_error(const std::string& path, int code) {
  throw std::system_error(code, std::generic_category(), "cannot write " + in_quotes(path));
}

/// 0, or the system's error code.
int write_all(int file, std::string_view content) {
  while (!content.empty()) {
    const ssize_t count = write(file, content.data(), content.size());
    if (count < 0 && errno != EINTR) return errno;
    if (count > 0) content.remove_prefix(static_cast<std::size_t>(count));
  }
  return 0;
}

int write_bytes(const std::string& path, std::string_view content) {
  const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
  if (file < 0) return errno;
  const int code = write_all(file, content);
  return close(file) != 0 && code == 0 ? errno : code;
}

/// Gives the file its name only once it is whole, so that a kill leaves nothing. False after any
/// failure, as on a file system that has no such files.
bool write_unnamed(const fs::path& path, std::string_view content) {
  const int file = open_unnamed_file(path.parent_path());
  if (file < 0) return false;
  const bool named = write_all(file, content) == 0 && fsync(file) == 0 && name_file(file, path);
  close(file);
  return named;
}

/// A folder of species has thousands of files, so it is not searched for each.
bool is_first_write_in(const fs::path& folder) {
  static std::set<fs::path> folders;
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  return folders.insert(folder).second;
}

/// Without this, a full disk or a power cut can show only after the old file is gone.
int flush_to_disk(const fs::path& path) {
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return errno;
  const int code = fsync(file) == 0 || errno == EINVAL ? 0 : errno;
  close(file);
  return code;
}

void require_writable(const std::string& path) {
  const auto refuse = [&](const std::string& reason) {
    throw InputError("cannot write {}: {}", in_quotes(path), reason);
  };
  const fs::path target = final_target(path);
  std::error_code error;
  if (fs::is_directory(target, error) || !target.has_filename()) refuse("it is a folder");
  if (!fs::is_directory(target.parent_path(), error)) {
    refuse(fmt::format("the folder {} does not exist", in_quotes(target.parent_path().string())));
  }
  if (access(target.c_str(), W_OK) != 0 && errno != ENOENT) {
    refuse(std::generic_category().message(errno));
  }
  const fs::path trial = partial_file_beside(target);
  const int code = write_bytes(trial, "\n");
  fs::remove(trial, error);
  if (code != 0) refuse(std::generic_category().message(code));
  remove_abandoned_files(target);
}

bool same_file(const std::string& a, const std::string& b) {
  std::error_code error;
  return fs::equivalent(a, b, error) || final_target(a) == final_target(b);
}

}  // namespace

void check_outputs(const std::vector<std::string>& outputs,
                   const std::vector<std::string>& inputs) {
  std::vector<std::string> seen;
  for (const std::string& output : outputs) {
    if (output.empty() || output == "-" || is_stream(output)) continue;
    for (const std::string& input : inputs) {
      std::error_code error;
      if (!fs::equivalent(output, input == "-" ? "/dev/stdin" : input, error)) continue;
      throw InputError("the output {} would overwrite an input; choose another name",
                       in_quotes(output));
    }
    for (const std::string& other : seen) {
      if (same_file(output, other))
        throw InputError("two outputs go to {}; give each its own file", in_quotes(output));
    }
    require_writable(output);
    seen.push_back(output);
  }
}

void replace_file(const std::string& path, std::string_view content) {
  const auto write_to = [&](const std::string& destination) {
    if (const int code = write_bytes(destination, content)) throw_write_error(path, code);
  };
  if (is_stream(path)) {
    write_to(path);
  } else {
    replace_file_with(path, [&](const std::string& temporary) {
      if (!write_unnamed(temporary, content)) write_to(temporary);
    });
  }
}

void replace_file_with(const std::string& path,
                       const std::function<void(const std::string&)>& write) {
  if (is_stream(path)) throw InputError(in_quotes(path) + " must be an ordinary file");
  const fs::path target = final_target(path);
  const fs::path temporary = partial_file_beside(target);
  if (is_first_write_in(target.parent_path())) remove_abandoned_files(target);
  std::error_code error;
  fs::remove(temporary, error);
  try {
    write(temporary);
    if (const int code = flush_to_disk(temporary)) throw_write_error(path, code);
    const fs::file_status old = fs::status(target, error);
    if (fs::exists(old)) fs::permissions(temporary, old.permissions(), error);
    fs::rename(temporary, target, error);
    if (error) throw_write_error(path, error.value());
  } catch (...) {
    fs::remove(temporary, error);
    throw;
  }
}

}  // namespace oepdh::detail
