#include "oepdh/io/detail/other_program.hpp"

#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <stdexcept>

namespace oepdh::detail {

bool run_program(std::vector<std::string> words, std::string* output) {
  const auto failure = [&](int error) {
    return std::runtime_error(fmt::format("cannot run {}: {}", words[0], std::strerror(error)));
  };
  std::vector<char*> argv;
  argv.reserve(words.size() + 1);
  for (std::string& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(output ? std::tmpfile() : nullptr,
                                                             std::fclose);
  if (output && !file) throw failure(errno);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, file ? fileno(file.get()) : STDERR_FILENO,
                                   STDOUT_FILENO);
  pid_t child = 0;
  const int error = posix_spawnp(&child, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw failure(error);
  int status = 0;
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) throw failure(errno);
  }
  if (output) {
    std::rewind(file.get());
    for (int c = 0; (c = std::fgetc(file.get())) != EOF;) output->push_back(static_cast<char>(c));
  }
  return status == 0;
}

std::string python_program() {
  const char* chosen = std::getenv("OEPDH_PYTHON");
  return chosen && *chosen != 0 ? chosen : "python3";
}

}  // namespace oepdh::detail
