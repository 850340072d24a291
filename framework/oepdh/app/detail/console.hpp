#pragma once

#include <chrono>
#include <map>
#include <string>
#include <string_view>

#include "oepdh/job/job.hpp"

// Results go to standard output, and all else to standard error.
namespace oepdh::detail {

/// Throws when the text cannot be written.
void print_result(std::string_view text);

/// One line, without its end.
std::string format_iteration(const Iteration& iteration, double seconds);

/// Shows a job on standard error. When it is quiet, warnings and errors stay.
class Console {
 public:
  explicit Console(bool quiet);
  ~Console() { write(""); }
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;

  /// It refers to this object.
  [[nodiscard]] Listener listener();
  void print(std::string_view prefix, std::string_view message);

 private:
  using Clock = std::chrono::steady_clock;
  struct Bar {
    Clock::time_point start = Clock::now();
    Clock::time_point shown = start;
  };

  void write(const std::string& text, bool is_bar = false);
  /// A bar with the time left on a terminal, and a line now and then in a log. It stays silent for
  /// its first second.
  void show_progress(const std::string& label, double fraction);

  bool quiet_;
  bool terminal_;
  bool bar_shown_ = false;
  Clock::time_point start_ = Clock::now();
  std::map<std::string, Bar> bars_;
};

}  // namespace oepdh::detail
