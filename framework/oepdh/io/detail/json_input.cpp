#include "oepdh/io/detail/json_input.hpp"

#include <fmt/format.h>

#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/limits.hpp"

namespace oepdh::detail {
namespace {

/// Copying and printing a value recurse, so the depth is bounded before there is a value.
void require_shallow(std::string_view text, std::string_view file) {
  std::size_t depth = 0;
  bool in_string = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '"') in_string = !in_string;
    if (in_string) {
      if (c == '\\') ++at;
    } else if ((c == ']' || c == '}') && depth > 0) {
      --depth;
    } else if ((c == '[' || c == '{') && ++depth > limits::nesting) {
      throw InputError("{} is nested past the limit of {}", file, limits::nesting);
    }
  }
}

}  // namespace

nlohmann::json JsonInput::parse(std::string_view text, std::string_view file) {
  if (text.size() > limits::json_bytes) {
    throw InputError("{} is larger than the limit of {} MiB for JSON", file,
                     limits::json_bytes >> 20);
  }
  require_shallow(text, file);
  try {
    return nlohmann::json::parse(text);
  } catch (const nlohmann::json::exception& error) {
    const std::string_view reason = error.what();  // "[json.exception.ID] parse error at line ..."
    throw InputError("{}: {}", file, shortened(reason.substr(reason.find(' ') + 1), 300));
  }
}

bool JsonInput::has(const std::string& key) const {
  return value_->contains(key) && !value_->at(key).is_null();
}

JsonInput JsonInput::operator[](const std::string& key) const {
  if (!value_->contains(key)) fail("the key " + in_quotes(key) + " is missing");
  return {value_->at(key), file_, key_.empty() ? key : key_ + "." + key};
}

std::vector<JsonInput> JsonInput::elements(std::size_t most) const {
  if (!value_->is_array()) fail("expected an array");
  if (value_->size() > most)
    fail(fmt::format("{} entries are past the limit of {}", value_->size(), most));
  std::vector<JsonInput> all;
  all.reserve(value_->size());
  for (const auto& element : *value_)
    all.emplace_back(element, file_, fmt::format("{}[{}]", key_, all.size()));
  return all;
}

std::vector<std::string> JsonInput::keys() const {
  if (!value_->is_object()) fail("expected an object");
  std::vector<std::string> all;
  for (const auto& item : value_->items()) all.push_back(item.key());
  return all;
}

std::string JsonInput::text() const {
  if (!value_->is_string()) fail("expected a string");
  return value_->get<std::string>();
}

double JsonInput::real() const {
  if (value_->is_number()) return value_->get<double>();
  const auto number = value_->is_string() ? parse_real(trim(text())) : std::nullopt;
  if (!number) fail("expected a finite number");
  return *number;
}

int JsonInput::integer() const {
  const auto number = whole_number(real());
  if (!number) fail("expected a whole number");
  return *number;
}

bool JsonInput::boolean() const {
  if (!value_->is_boolean()) fail("expected true or false");
  return value_->get<bool>();
}

void JsonInput::fail(std::string_view message) const {
  if (key_.empty()) throw InputError("{}: {}", file_, message);
  throw InputError("{}, key {}: {}", file_, in_quotes(key_), message);
}

}  // namespace oepdh::detail
