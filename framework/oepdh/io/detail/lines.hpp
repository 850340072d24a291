#pragma once

#include <fmt/format.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace oepdh::detail {

using Words = std::vector<std::string_view>;

/// One trimmed line, which knows where it stands. It points into the text and the file's name.
struct Line {
  std::string_view text;
  std::string_view file;
  int number = 0;

  /// "FILE, line N: message"
  [[nodiscard]] std::string located(std::string_view message) const;
  /// Throws InputError with located(message).
  [[noreturn]] void fail(std::string_view message) const;
  /// Both with the arguments of fmt::format.
  template <class... Values>
  requires(sizeof...(Values) > 0) [[nodiscard]] std::string
      located(fmt::format_string<Values...> text, Values&&... values) const {
    return located(fmt::format(text, std::forward<Values>(values)...));
  }
  template <class... Values>
  requires(sizeof...(Values) > 0)
      [[noreturn]] void fail(fmt::format_string<Values...> text, Values&&... values) const {
    fail(fmt::format(text, std::forward<Values>(values)...));
  }
  /// One of its words as a number, or fail().
  [[nodiscard]] double real(std::string_view word) const;
  [[nodiscard]] int integer(std::string_view word) const;
};

/// A position in a text. Copy it to look ahead.
class Lines {
 public:
  Lines(std::string_view text, std::string_view file) : rest_(text), file_(file) {}

  /// The next line as it is, blank or not.
  std::optional<Line> next_raw();
  /// The next line that holds more than a comment, which starts at any of `comment_marks`.
  std::optional<Line> next(std::string_view comment_marks = "#!");
  [[nodiscard]] std::optional<Line> peek(std::string_view comment_marks = "#!") const {
    return Lines(*this).next(comment_marks);
  }
  /// The line that was read last, without its text: for a message about the file's end.
  [[nodiscard]] Line here() const { return {{}, file_, number_}; }

 private:
  std::string_view rest_;
  std::string_view file_;
  int number_ = 0;
};

/// A table row's fields, parted by blanks, commas or semicolons, and without double quotes.
/// A number with a decimal comma stays whole and an empty field stays, so that neither can shift
/// the columns unnoticed.
Words columns(std::string_view row);

}  // namespace oepdh::detail
