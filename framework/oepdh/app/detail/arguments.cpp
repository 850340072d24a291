#include "oepdh/app/detail/arguments.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <boost/algorithm/string/split.hpp>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <filesystem>

#include "oepdh/app/detail/flags.hpp"
#include "oepdh/io/benchmark_set.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/suggest.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

namespace po = boost::program_options;

[[noreturn]] void refuse_flag(std::string word, const std::string& command) {
  word = word.substr(0, word.find('='));
  if (word.starts_with("--") && find_flag(word.substr(2), command))
    throw InputError("{} is no option of '{}'; see {} --help", word, command, command);
  std::vector<std::string> known;
  for (const Flag& flag : all_flags()) {
    if (flag.belongs_to(command)) known.push_back(fmt::format("--{}", flag.name));
  }
  throw InputError(unknown_name("option", word, known) + "; see --help");
}

std::vector<po::option> tokenise(const std::vector<std::string>& words,
                                 const std::string& command) {
  po::options_description known;
  for (const Flag& flag : all_flags()) {
    if (!flag.belongs_to(command)) continue;
    const std::string name(flag.name == "help" ? "help,h" : flag.name);
    if (flag.value.empty()) {
      known.add_options()(name.c_str(), "");
    } else if (flag.value.starts_with('[')) {
      known.add_options()(name.c_str(), po::value<std::string>()->implicit_value(""));
    } else {
      known.add_options()(name.c_str(), po::value<std::string>());
    }
  }
  try {
    const int style = po::command_line_style::unix_style & ~po::command_line_style::allow_guessing;
    return po::command_line_parser(words).options(known).style(style).run().options;
  } catch (const po::unknown_option& error) {
    refuse_flag(error.get_option_name(), command);
  } catch (const po::error& error) {
    throw InputError(error.what());
  }
}

/// Whether a word after a flag's value is one more, as in "--recipe a b" and "--test a b".
bool continues_list(const std::string& command, const std::string& flag, const std::string& word) {
  if (flag == "test") return true;
  if (command != "assess" || flag != "recipe") return false;
  std::error_code ignored;
  return !std::filesystem::is_directory(word, ignored) &&
         std::ranges::count(bundled_sets(), lower(word)) == 0;
}

}  // namespace

Arguments::Arguments(const std::vector<std::string>& words) {
  const std::string& first = words.at(0);
  std::vector<std::string> commands;
  for (const Command& command : all_commands()) commands.emplace_back(command.name);
  if (first == "--help" || first == "-h" || first == "help" || first == "--version") {
    values_[first == "--version" ? "version" : "help"].emplace_back();
    if (words.size() > 1 && std::ranges::count(commands, words[1]) > 0) command_ = words[1];
  } else if (std::ranges::count(commands, first) > 0) {
    command_ = first;
    read_flags({words.begin() + 1, words.end()});
  } else {
    throw InputError("{} (start with one of {})", unknown_name("command", first, commands),
                     fmt::join(commands, ", "));
  }
}

void Arguments::read_flags(const std::vector<std::string>& words) {
  std::string name;
  std::vector<std::pair<std::string, std::string>> listed;
  for (const po::option& option : tokenise(words, command_)) {
    const std::string value = option.value.empty() ? "" : option.value.front();
    if (option.string_key.empty()) {
      if (!continues_list(command_, name, value)) {
        operands_.push_back(value);
      } else {
        values_[name].push_back(value);
        listed.emplace_back(name, value);
      }
      continue;
    }
    name = option.string_key;
    const std::string_view form = find_flag(name, command_)->value;
    if (value.starts_with("--") || (value.empty() && !form.empty() && !form.starts_with('[')))
      throw InputError("--{} needs a value: {}", name, form);
    // The last value wins, so that a script can append to a command line.
    if (!form.ends_with("...")) values_[name].clear();
    values_[name].push_back(value);
  }
  // In "run --density-fit water.xyz" the word is the molecule.
  if (operands_.empty() && listed.empty() && !text("density-fit").empty()) {
    operands_.push_back(std::exchange(values_["density-fit"].back(), ""));
  }
  if (operands_.empty() && listed.empty() && !text("density-driven").empty()) {
    operands_.push_back(std::exchange(values_["density-driven"].back(), ""));
  }
  // And in "fit --test a b" the last is the training set.
  if (operands_.empty() && !listed.empty()) {
    operands_.push_back(listed.back().second);
    std::erase(values_[listed.back().first], listed.back().second);
  }
}

const std::string& Arguments::operand(std::string_view what) const {
  if (operands_.size() == 1) return operands_.front();
  if (operands_.empty()) throw InputError("'{}' needs {}", command_, what);
  throw InputError("'{}' takes {}, and {} is one too many", command_, what,
                   in_quotes(operands_[1]));
}

bool Arguments::has(const std::string& flag) const { return !texts(flag).empty(); }

std::string Arguments::text(const std::string& flag) const {
  return has(flag) ? values_.at(flag).back() : "";
}

std::vector<std::string> Arguments::texts(const std::string& flag) const {
  if (!find_flag(flag, "")) throw std::logic_error("there is no flag --" + flag);
  return values_.contains(flag) ? values_.at(flag) : std::vector<std::string>{};
}

std::optional<int> Arguments::integer(const std::string& flag, int least, int most) const {
  if (!has(flag)) return {};
  const std::optional<int> value = parse_integer(text(flag));
  if (!value || *value < least || *value > most) {
    refuse(flag, fmt::format("a whole number from {} to {}", least, most));
  }
  return value;
}

std::optional<double> Arguments::number(const std::string& flag) const {
  if (!has(flag)) return {};
  const std::optional<double> value = parse_real(text(flag));
  if (!value) refuse(flag, "a number");
  return value;
}

std::string Arguments::choice(const std::string& flag, const std::string& standard) const {
  if (!has(flag)) return standard;
  const std::vector<std::string> choices = parts_of(find_flag(flag, command_)->value, '|');
  std::string word = lower(text(flag));
  if (std::ranges::count(choices, word) == 0) {
    refuse(flag, fmt::format("one of {}{}", fmt::join(choices, ", "), suggestion(word, choices)));
  }
  return word;
}

void Arguments::refuse(const std::string& flag, std::string_view expected) const {
  throw InputError("--{} {}: expected {}", flag, in_quotes(text(flag)), expected);
}

void Arguments::needs(const std::string& flag, bool present, std::string_view what) const {
  if (has(flag) && !present) throw InputError("--{} needs {}", flag, what);
}

void Arguments::add_default(const std::string& flag, const std::string& value) {
  values_[flag].insert(values_[flag].begin(), value);
}

std::optional<std::vector<double>> parse_numbers(std::string_view text) {
  std::vector<double> numbers;
  for (const std::string& part : parts_of(text, ',')) {
    const std::optional<double> number = parse_real(trim(part));
    if (!number) return {};
    numbers.push_back(*number);
  }
  return numbers;
}

std::vector<std::string> parts_of(std::string_view text, char separator) {
  std::vector<std::string> parts;
  return boost::split(parts, text, [=](char c) { return c == separator; });
}

}  // namespace oepdh::detail
