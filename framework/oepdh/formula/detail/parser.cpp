#include "oepdh/formula/detail/parser.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "oepdh/formula/detail/built_ins.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/suggest.hpp"
#include "oepdh/support/limits.hpp"

namespace oepdh::detail {
namespace {

bool starts_a_name(char c) { return is_letter(c) || c == '_'; }
bool continues_a_name(char c) { return starts_a_name(c) || is_digit(c); }

/// Reads texts into one graph, by recursive descent. From the loosest to the tightest:
///   ? :    ||    &&    comparisons    + −    * /    signs    ^
class FormulaParser {
 public:
  FormulaParser(const FormulaScope& scope, const Expression& expression)
      : scope_(scope), expression_(expression) {}

  ParsedFormula parse() && {
    known_[{Author::scope, "formula"}] = read(Author::user, "", expression_.text);
    parsed_.result = read(Author::scope, "", scope_.result);
    // An intermediate that nothing uses must make sense too, but adds no variable.
    const std::set<std::string> used = parsed_.variables;
    for (const auto& [name, text] : expression_.let) {
      if (name.empty() || !starts_a_name(name[0]) || !std::ranges::all_of(name, continues_a_name)) {
        throw FormulaError(place_in(expression_, name, 0),
                           in_quotes(name) +
                               " cannot name an intermediate: start with a letter, and go on with "
                               "ASCII letters, digits and _");
      }
      defined(Author::user, name, text);
    }
    parsed_.variables = used;
    return std::move(parsed_);
  }

 private:
  /// The scope's own formulas do not see the user's names.
  enum class Author { user, scope };

  struct Cursor {
    Author author = Author::user;
    std::string name{};
    std::string_view text{};
    std::size_t at = 0;
  };

  [[noreturn]] void refuse(const std::string& reason, std::size_t at) const {
    const bool is_users = cursor_.author == Author::user;
    throw FormulaError(place_in(expression_, is_users ? cursor_.name : "", is_users ? at : 0),
                       reason);
  }

  [[noreturn]] void refuse_here(const std::string& expected) {
    const char next = peek();
    if (at_end()) refuse("the formula ends where " + expected + " should follow", cursor_.at);
    const bool is_operand = continues_a_name(next) || next == '(';
    refuse(fmt::format("expected {} before {}{}", expected,
                       in_quotes(shortened(cursor_.text.substr(cursor_.at), 12)),
                       is_operand                   ? "; write * for a product"
                       : next == ','                ? "; write decimals with a point"
                       : next == '[' || next == '{' ? "; only round brackets group"
                                                    : ""),
           cursor_.at);
  }

  NodeId read(Author author, const std::string& name, std::string_view text) {
    const Cursor outer = std::exchange(cursor_, {author, name, text});
    if (text.size() > limits::formula_length) {
      refuse(fmt::format("a formula may have {} characters; name its parts with let.NAME",
                         limits::formula_length),
             0);
    }
    const NodeId result = conditional();
    if (!at_end()) refuse_here("an operator");
    cursor_ = outer;
    return result;
  }

  NodeId defined(Author author, const std::string& name, const std::string& text) {
    const std::pair key{author, name};
    if (known_.contains(key)) return known_.at(key);
    if (const auto open = std::ranges::find(open_, name);
        author == Author::user && open != open_.end()) {
      refuse(fmt::format("intermediates define each other in a cycle: {} -> {}",
                         fmt::join(open, open_.end(), " -> "), name),
             cursor_.at - name.size());
    }
    open_.push_back(name);
    const NodeId result = read(author, name, text);
    open_.pop_back();
    return known_[key] = result;
  }

  char peek() {
    const std::string_view text = cursor_.text;
    cursor_.at = std::min(text.find_first_not_of(" \t\r\n", cursor_.at), text.size());
    return cursor_.at < text.size() ? text[cursor_.at] : '\0';
  }

  bool at_end() { return peek() == '\0' && cursor_.at == cursor_.text.size(); }

  bool take(std::string_view symbol) {
    peek();
    const std::string_view rest = cursor_.text.substr(cursor_.at);
    // Papers and web pages have a minus sign of their own.
    if (symbol == "-" && rest.starts_with("−")) symbol = "−";
    if (!rest.starts_with(symbol)) return false;
    cursor_.at += symbol.size();
    return true;
  }

  void expect(std::string_view symbol) {
    if (!take(symbol)) refuse_here(fmt::format("'{}'", symbol));
  }

  /// Every recursion passes through here.
  template <class Read>
  NodeId nested(Read read_inner) {
    if (++depth_ > limits::formula_depth) {
      refuse(fmt::format("brackets and intermediates nest past the limit of {} levels",
                         limits::formula_depth),
             cursor_.at);
    }
    const NodeId result = read_inner();
    --depth_;
    if (parsed_.graph.size() > limits::formula_operations) {
      refuse(fmt::format("a formula and its intermediates may have {} operations",
                         limits::formula_operations),
             cursor_.at);
    }
    return result;
  }

  NodeId conditional() {
    const NodeId condition = binary(0);
    if (!take("?")) return condition;
    const NodeId chosen = nested([&] { return conditional(); });
    expect(":");
    return parsed_.graph.where(condition, chosen, nested([&] { return conditional(); }));
  }

  NodeId binary(std::size_t level) {
    static const std::vector<std::vector<std::string_view>> levels{
        {"||"}, {"&&"}, {"<=", ">=", "==", "!=", "<", ">"}, {"+", "-"}, {"*", "/"}};
    constexpr std::size_t comparisons = 2;
    if (level == levels.size()) return nested([&] { return signed_power(); });
    NodeId left = binary(level + 1);
    for (int count = 0;; ++count) {
      const auto symbol = std::ranges::find_if(levels[level], [&](auto one) { return take(one); });
      if (symbol == levels[level].end()) return left;
      if (level == comparisons && count > 0)
        refuse("write a < b && b < c for a < b < c", cursor_.at - symbol->size());
      left = apply_operator(parsed_.graph, *symbol, left, binary(level + 1));
    }
  }

  // −x^2 is −(x^2), and a^b^c is a^(b^c).
  NodeId signed_power() {
    const auto rest = [&] { return nested([&] { return signed_power(); }); };
    if (take("-")) return parsed_.graph.apply(Operation::negate, rest());
    if (take("+")) return rest();
    const NodeId base = operand();
    return take("^") || take("**") ? parsed_.graph.apply(Operation::power, base, rest()) : base;
  }

  NodeId operand() {
    if (take("(")) {
      const NodeId inner = conditional();
      expect(")");
      return inner;
    }
    if (is_digit(peek()) || peek() == '.') return number();
    if (!starts_a_name(peek())) refuse_here("a number, a name or '('");
    const std::size_t start = cursor_.at;
    while (cursor_.at < cursor_.text.size() && continues_a_name(cursor_.text[cursor_.at]))
      ++cursor_.at;
    const std::string name(cursor_.text.substr(start, cursor_.at - start));
    const std::size_t end = cursor_.at;
    if (take("(")) return call(name, start);
    cursor_.at = end;
    return named(name, start);
  }

  NodeId number() {
    const char* first = cursor_.text.data() + cursor_.at;
    double value = 0;
    const auto read_as = std::from_chars(first, cursor_.text.data() + cursor_.text.size(), value);
    if (read_as.ec != std::errc()) refuse("this is no number in the range of a double", cursor_.at);
    cursor_.at += read_as.ptr - first;
    return parsed_.graph.constant(value);
  }

  NodeId named(const std::string& name, std::size_t start) {
    const auto variable = std::ranges::find(scope_.variables, name);
    const bool is_variable = variable != scope_.variables.end() || scope_.derived.contains(name);
    if (cursor_.author == Author::scope && name == "formula")
      return known_.at({Author::scope, name});
    if (cursor_.author == Author::user && expression_.let.contains(name))
      return defined(Author::user, name, expression_.let.at(name));
    if (cursor_.author == Author::user && expression_.parameters.contains(name)) {
      if (!is_variable) return parsed_.graph.constant(expression_.parameters.at(name));
      refuse(in_quotes(name) + " is both a variable here and a parameter; rename the parameter",
             start);
    }
    if (is_variable) {
      parsed_.variables.insert(name);
      if (variable == scope_.variables.end())
        return defined(Author::scope, name, scope_.derived.at(name));
      return parsed_.graph.variable(static_cast<int>(variable - scope_.variables.begin()));
    }
    if (name == "pi") return parsed_.graph.constant(std::numbers::pi);
    if (built_in_functions().contains(name))
      refuse(name + " needs brackets: " + name + "(x)", start);
    std::vector<std::string> variables = scope_.variables;
    for (const auto& item : scope_.derived) variables.push_back(item.first);
    std::ranges::sort(variables);
    std::vector<std::string> names = variables;
    for (const auto& item : expression_.let) names.push_back(item.first);
    for (const auto& item : expression_.parameters) names.push_back(item.first);
    refuse(fmt::format("{} (the variables here are {})", unknown_name("name", name, names),
                       fmt::join(variables, ", ")),
           start);
  }

  NodeId call(const std::string& name, std::size_t start) {
    const bool is_built_in = built_in_functions().contains(name);
    const BuiltInFunction function =
        is_built_in ? built_in_functions().at(name) : external_function(name, start);
    std::vector<NodeId> arguments;
    do {
      arguments.push_back(conditional());
    } while (take(","));
    expect(")");
    if (arguments.size() == function.arguments) return function.build(parsed_.graph, arguments);
    refuse(fmt::format("{} takes {} argument{}, not {}", name, function.arguments,
                       function.arguments == 1 ? "" : "s", arguments.size()),
           start);
  }

  BuiltInFunction external_function(const std::string& name, std::size_t start) {
    if (!externals_.contains(name)) {
      ExternalFunction found;
      try {
        if (scope_.find_function) found = scope_.find_function(name);
      } catch (const InputError& error) {
        refuse(error.what(), start);
      }
      if (!found) {
        std::vector<std::string> names;
        for (const auto& item : built_in_functions()) names.push_back(item.first);
        refuse(unknown_name("function", name, names) + " (write * for a product)", start);
      }
      externals_[name] = static_cast<int>(parsed_.functions.size());
      parsed_.functions.push_back(std::move(found));
    }
    return {2, [index = externals_.at(name)](FormulaGraph& graph, const std::vector<NodeId>& x) {
              return graph.call(index, x[0], x[1]);
            }};
  }

  const FormulaScope& scope_;
  const Expression& expression_;
  ParsedFormula parsed_;
  Cursor cursor_;
  std::map<std::pair<Author, std::string>, NodeId> known_;
  std::map<std::string, int> externals_;
  std::vector<std::string> open_;  // The intermediates that lead to the one being read.
  std::size_t depth_ = 0;
};

}  // namespace

ParsedFormula parse_formula(const FormulaScope& scope, const Expression& expression) {
  return FormulaParser(scope, expression).parse();
}

std::string place_in(const Expression& expression, const std::string& name, std::size_t offset) {
  const std::string& text = name.empty() ? expression.text : expression.let.at(name);
  const auto found = expression.places.find(name);
  TextPlace place = found != expression.places.end() ? found->second
                                                     : TextPlace{"the formula " + in_quotes(text)};
  for (const char c : std::string_view(text).substr(0, offset)) {
    const bool continues_character = (static_cast<unsigned char>(c) & 0xC0U) == 0x80U;
    if (!continues_character) ++place.column;
    if (c != '\n' || place.line == 0) continue;
    ++place.line;
    place.column = 1;
  }
  return place.line > 0 ? fmt::format("{}:{}:{}", place.source, place.line, place.column)
                        : fmt::format("{}, column {}", place.source, place.column);
}

}  // namespace oepdh::detail
