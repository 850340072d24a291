#pragma once

#include <fmt/format.h>

#include <stdexcept>
#include <string>

namespace oepdh {

/// Bad input, an unsupported combination or a request past a limit: exit status 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  /// With the arguments of fmt::format.
  template <class... Values>
  requires(sizeof...(Values) > 0) InputError(fmt::format_string<Values...> text, Values&&... values)
      : runtime_error(fmt::format(text, std::forward<Values>(values)...)) {}
};

/// No solution was reached: exit status 3.
class ConvergenceError : public std::runtime_error {
 public:
  enum class Cause { not_converged, unstable };

  ConvergenceError(Cause cause, int iterations, const std::string& message)
      : std::runtime_error(message), cause_(cause), iterations_(iterations) {}

  [[nodiscard]] Cause cause() const { return cause_; }
  [[nodiscard]] int iterations() const { return iterations_; }

 private:
  Cause cause_;
  int iterations_;
};

/// A policy gave a result that breaks its contract: exit status 1.
class PolicyError : public std::logic_error {
 public:
  using std::logic_error::logic_error;
};

/// A job was asked to stop, through Listener::should_stop.
class Interrupted : public std::exception {
 public:
  [[nodiscard]] const char* what() const noexcept override { return "the job was interrupted"; }
};

}  // namespace oepdh
