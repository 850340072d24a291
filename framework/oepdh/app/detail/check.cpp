#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>

#include "oepdh/app/detail/commands.hpp"
#include "oepdh/app/detail/console.hpp"
#include "oepdh/job/detail/setup.hpp"
#include "oepdh/recipe/detail/keys.hpp"
#include "oepdh/support/detail/output_file.hpp"
#include "oepdh/support/detail/strings.hpp"

namespace oepdh::detail {
namespace {

/// The C++ type that holds these kinds of a slot.
std::string slot_type(const std::vector<PolicyInfo>& catalogue, std::string_view slot,
                      const std::vector<std::string>& kinds) {
  std::vector<std::string> types;
  for (const PolicyInfo& policy : catalogue) {
    if (slot_name(policy.slot) == slot && std::ranges::count(kinds, policy.kind) > 0) {
      types.push_back(policy.cpp_type);
    }
  }
  if (types.size() > 1) return fmt::format("oepdh::OneOf<{}>", fmt::join(types, ", "));
  return types.empty() ? "oepdh::Unused" : types.front();
}

/// Adjacent C++ literals, one a line, that hold any text.
std::string cpp_literal(const std::string& text) {
  std::string literal = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\' || c == '?') literal += '\\';
    literal += c == '\n' ? "\\n\"\n    \"" : std::string(1, c);
  }
  return literal + '"';
}

std::string app_source(const ErasedPipeline& pipeline, const Assembly& assembly) {
  const Recipe& own = assembly.resolved;
  const Recipe& of_orbitals = own.orbitals ? *own.orbitals : own;
  std::vector<std::string> slots;
  for (const TermsKey& key : terms_keys) {
    std::vector<std::string> kinds;
    for (const Recipe* recipe : {&own, &of_orbitals}) {
      for (const TermChoice& term : recipe->*key.member) kinds.push_back(term.policy.kind);
    }
    slots.push_back(slot_type(pipeline.catalogue, key.name, kinds));
  }
  for (const SlotKey& key : slot_keys) {
    const PolicyChoice choice =
        (own.*key.member).value_or((of_orbitals.*key.member).value_or(PolicyChoice{}));
    slots.push_back(slot_type(pipeline.catalogue, key.name, {choice.kind}));
  }
  return fmt::format(R"(// Made by `oepdh check --emit-cpp`. Edit the recipe, not this file.
#include "oepdh/app/app.hpp"
#include "oepdh/catalogue.hpp"

using Assembly = oepdh::Pipeline<
    {}>;

constexpr const char* recipe =
    {};

int main(int argc, char** argv) {{ return oepdh::run_app<Assembly>(argc, argv, recipe); }}
)",
                     fmt::join(slots, ",\n    "), cpp_literal(format_recipe(assembly.source)));
}

std::string make_rule(const std::string& target, const std::vector<std::string>& inputs) {
  const auto escaped = [](const std::string& path) {
    std::string text;
    for (const char c : std::filesystem::absolute(path).string()) {
      if (c == ' ' || c == '#') text += '\\';
      text += c == '$' ? "$$" : std::string(1, c);
    }
    return text;
  };
  std::string rule = escaped(target) + ":";
  for (const std::string& input : inputs) rule += " " + escaped(input);
  return rule + '\n';
}

}  // namespace

int check_command(const ErasedPipeline& pipeline, const Arguments& arguments) {
  Job job{.set = arguments.texts("set")};
  if (!arguments.operands().empty() || pipeline.recipe.empty()) {
    job.recipes = {arguments.operand("one recipe")};
  }
  const Assembly assembly = pipeline.assemble(chosen_recipe(pipeline, job));
  arguments.needs("depfile", arguments.has("emit-cpp"), "--emit-cpp");
  for (const char* flag : {"emit-cpp", "depfile"}) {
    if (arguments.text(flag) == "-") arguments.refuse(flag, "a file");
  }
  check_outputs({arguments.text("emit-cpp"), arguments.text("depfile")},
                recipe_inputs(assembly.source));
  Console console(false);
  Journal journal(console.listener());
  warn_of_recipe(assembly, journal);
  if (const std::string source = arguments.text("emit-cpp"); !source.empty()) {
    replace_file(source, app_source(pipeline, assembly));
    if (arguments.has("depfile")) {
      replace_file(arguments.text("depfile"), make_rule(source, assembly.source.files));
    }
    return 0;
  }
  Recipe shown = assembly.resolved;
  shown.description = assembly.source.description;
  shown.citation = assembly.source.citation;
  const auto of_orbitals = shown.orbitals ? std::make_shared<Recipe>(*shown.orbitals) : nullptr;
  shown.orbitals = of_orbitals;
  for (const SlotKey& key : slot_keys) {
    if (key.section == "oep" && !assembly.model.oep)
      ((of_orbitals ? *of_orbitals : shown).*key.member).reset();
  }
  std::string text = "# The recipe is valid. This is what it comes to";
  const Parameters parameters(assembly.source);
  for (const char* joint = " with"; const auto& [name, value] : parameters.values()) {
    text += fmt::format("{} {} = {}", std::exchange(joint, ","), name, value);
  }
  print_result(text + ".\n" + format_recipe(shown));
  return 0;
}

}  // namespace oepdh::detail
