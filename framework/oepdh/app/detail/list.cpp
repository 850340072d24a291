#include <fmt/format.h>

#include "oepdh/app/detail/commands.hpp"
#include "oepdh/app/detail/console.hpp"
#include "oepdh/io/basis_library.hpp"
#include "oepdh/io/geometry.hpp"
#include "oepdh/recipe/detail/format.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/suggest.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

std::string recipe_list() {
  std::string text;
  for (const std::string& name : recipe_names()) {
    std::string description;
    try {
      description = load_recipe(name).description;
    } catch (const InputError& error) {
      description = fmt::format("(faulty: {})", error.what());
    }
    text += fmt::format("{:<16} {}\n", single_line(name), single_line(description));
  }
  return text;
}

std::string component_list(const std::vector<PolicyInfo>& catalogue) {
  std::string text;
  std::optional<Slot> slot;
  for (const PolicyInfo& policy : catalogue) {
    if (slot != policy.slot)
      text += fmt::format("{}{}\n", slot ? "\n" : "", slot_name(policy.slot));
    slot = policy.slot;
    text += fmt::format("  {:<18} {}\n", policy.kind, policy.description);
    if (!policy.citation.empty()) text += fmt::format("{:21}{}\n", "", policy.citation);
    for (const PolicyInfo::Option& option : policy.options) {
      text += fmt::format("{:23}{} = {}  ({})\n", "", option.name, format_value(option.standard),
                          option.type);
    }
  }
  return text;
}

std::string basis_list() {
  std::string text;
  for (const BasisEntry& entry : list_basis_sets()) {
    text += fmt::format("{:<32} {}\n", single_line(entry.name),
                        entry.bundled ? "bundled" : single_line(entry.path));
  }
  return text;
}

}  // namespace

int list_command(const ErasedPipeline& pipeline, const Arguments& arguments) {
  const std::string topic =
      lower(arguments.operand("one of recipes, components, basis, molecules"));
  if (topic == "recipes") {
    print_result(recipe_list());
  } else if (topic == "components") {
    print_result(component_list(pipeline.catalogue));
  } else if (topic == "basis") {
    print_result(basis_list());
  } else if (topic == "molecules") {
    print_result(fmt::format("{}\n", fmt::join(bundled_molecules(), "\n")));
  } else {
    throw InputError(unknown_name("list", topic, {"recipes", "components", "basis", "molecules"}));
  }
  return 0;
}

}  // namespace oepdh::detail
