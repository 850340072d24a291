#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace oepdh::detail {

/// A command line, checked against all_flags(). Every member throws InputError for a bad value.
class Arguments {
 public:
  explicit Arguments(const std::vector<std::string>& words);

  /// Empty before a bare --help or --version.
  [[nodiscard]] const std::string& command() const { return command_; }
  [[nodiscard]] const std::vector<std::string>& operands() const { return operands_; }
  /// The only one. `what` says what is expected.
  [[nodiscard]] const std::string& operand(std::string_view what) const;

  [[nodiscard]] bool has(const std::string& flag) const;
  /// Empty when the flag is absent.
  [[nodiscard]] std::string text(const std::string& flag) const;
  [[nodiscard]] std::vector<std::string> texts(const std::string& flag) const;
  [[nodiscard]] std::optional<int> integer(const std::string& flag, int least, int most) const;
  [[nodiscard]] std::optional<double> number(const std::string& flag) const;
  /// One of the words in the flag's "a|b|c", in lower case.
  [[nodiscard]] std::string choice(const std::string& flag, const std::string& standard) const;

  [[noreturn]] void refuse(const std::string& flag, std::string_view expected) const;
  /// Refuses `flag` when it would do nothing, because `what` is not `present`.
  void needs(const std::string& flag, bool present, std::string_view what) const;

  /// Gives a flag a value that the command line's own values override.
  void add_default(const std::string& flag, const std::string& value);

 private:
  void read_flags(const std::vector<std::string>& words);

  std::string command_;
  std::vector<std::string> operands_;
  std::map<std::string, std::vector<std::string>> values_;
};

/// The finite numbers between commas; nothing unless all are.
std::optional<std::vector<double>> parse_numbers(std::string_view text);

/// Unlike split(), it keeps empty parts.
std::vector<std::string> parts_of(std::string_view text, char separator);

}  // namespace oepdh::detail
