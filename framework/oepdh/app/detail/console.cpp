#include "oepdh/app/detail/console.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>

#include "oepdh/job/detail/output/outputs.hpp"
#include "oepdh/support/detail/strings.hpp"

namespace oepdh::detail {
namespace {

/// What Ctrl-C and SIGTERM print before they end the process.
std::string interrupt_message;

void on_interrupt(int signal) {
  [[maybe_unused]] const auto written =
      ::write(STDERR_FILENO, interrupt_message.data(), interrupt_message.size());
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void name_on_interrupt(const std::string& path) {
  interrupt_message =
      fmt::format("\ninterrupted: the same command resumes from '{}'\n", single_line(path));
  for (const int signal : {SIGINT, SIGTERM}) {
    // A job started in the background by a script ignores Ctrl-C, and must go on doing so.
    if (std::signal(signal, on_interrupt) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
}

double seconds_since(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

std::string duration_text(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", seconds);
  if (seconds < 6000) return fmt::format("{:.0f} min", seconds / 60);
  return fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace

void print_result(std::string_view text) { write_output("-", text); }

std::string format_iteration(const Iteration& iteration, double seconds) {
  return fmt::format(
      "iteration {:3}  E {:17.10f}  density change {:7.1e}  residual {:7.1e}  gap {:7.4f}  {:6.1f} "
      "s",
      iteration.number, iteration.energy, iteration.density_change, iteration.residual,
      iteration.gap, seconds);
}

Console::Console(bool quiet) : quiet_(quiet), terminal_(isatty(STDERR_FILENO) == 1) {}

Listener Console::listener() {
  Listener listener{.on_warning = [this](const std::string& text) { print("warning: ", text); },
                    .on_error = [this](const std::string& text) { print("error: ", text); },
                    .on_resumable = name_on_interrupt};
  if (quiet_) return listener;
  listener.on_message = [this](const std::string& text) { print("", text); };
  listener.on_iteration = [this](const Iteration& iteration) {
    write(format_iteration(iteration, seconds_since(start_)) + '\n');
  };
  listener.on_progress = [this](std::string_view phase, double fraction) {
    show_progress(std::string(phase), fraction);
  };
  return listener;
}

void Console::print(std::string_view prefix, std::string_view message) {
  std::vector<std::string> lines;
  for (const std::string_view line : split(message, "\n")) lines.push_back(single_line(line));
  write(fmt::format("{}{}\n", prefix, fmt::join(lines, "\n")));
}

// It replaces the bar, if there is one. A log that cannot be written must not end the run.
void Console::write(const std::string& text, bool is_bar) {
  std::fputs(((bar_shown_ ? "\r\x1b[K" : "") + text).c_str(), stderr);
  bar_shown_ = is_bar;
}

void Console::show_progress(const std::string& label, double fraction) {
  Bar& bar = bars_[label];
  if (fraction >= 1) {
    if (bar.shown != bar.start) write("");
    bars_.erase(label);
    return;
  }
  const double spent = seconds_since(bar.start);
  const double waited = seconds_since(bar.shown);
  const bool due = terminal_ ? waited > 0.1 || !bar_shown_ : waited > 20;
  if (fraction <= 0 || spent < 1 || !due) return;
  bar.shown = Clock::now();
  const std::string state = fmt::format("{:3.0f} %, about {} left", 100 * fraction,
                                        duration_text(spent * (1 - fraction) / fraction));
  if (!terminal_) return write(fmt::format("{}: {}\n", label, state));
  const std::string filled(static_cast<std::size_t>(24 * fraction), '#');
  write(fmt::format("{:.24} [{:-<24}] {}", label, filled, state), true);
}

}  // namespace oepdh::detail
