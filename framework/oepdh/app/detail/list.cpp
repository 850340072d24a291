#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "oepdh/app/detail/commands.hpp"
#include "oepdh/app/detail/console.hpp"
#include "oepdh/app/detail/text_table.hpp"
#include "oepdh/io/basis_library.hpp"
#include "oepdh/io/benchmark_set.hpp"
#include "oepdh/io/detail/basis/even_tempered.hpp"
#include "oepdh/io/detail/sets/quantities.hpp"
#include "oepdh/io/geometry.hpp"
#include "oepdh/recipe/detail/format.hpp"
#include "oepdh/support/detail/data_folders.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/suggest.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

/// Those of a recipe's forms that have no line of their own, and that these policies can run.
std::string forms_note(const std::string& name, const std::vector<std::string>& listed,
                       const ErasedPipeline& pipeline) {
  std::vector<std::string> forms;
  for (const std::string& form : recipe_forms(name)) {
    if (std::ranges::count(listed, form) > 0) break;
    try {
      Recipe recipe = load_recipe(form);
      recipe.dispersion.reset();  // Whether that is installed does not count.
      pipeline.assemble(recipe);
      forms.push_back(form);
    } catch (const InputError&) {
      break;
    }
  }
  return forms.empty() ? "" : fmt::format(" [also {}]", fmt::join(forms, ", "));
}

std::string recipe_list(const ErasedPipeline& pipeline) {
  std::string text;
  const std::vector<std::string> names = recipe_names();
  for (const std::string& name : names) {
    std::string description;
    try {
      description = load_recipe(name).description + forms_note(name, names, pipeline);
    } catch (const InputError& error) {
      description = fmt::format("(faulty: {})", error.what());
    }
    text += fmt::format("{:<18} {}\n", single_line(name), single_line(description));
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
  return text + fmt::format("{:<32} generated; options as in {}:ratio=1.6:l=3\n",
                            even_tempered_name, even_tempered_name);
}

std::string set_list() {
  std::vector<TextRow> rows;
  std::set<std::string> credits;
  for (const std::string& name : bundled_sets()) {
    const BenchmarkSet set = load_benchmark_set(data_folder("sets") + "/" + name);
    rows.push_back({name, fmt::format("{:3} {}", set.reactions.size(), names_of(set.quantity).rows),
                    set.description});
    credits.insert(set.citation);
  }
  return fmt::format("{}\n{}\n", format_table(rows, 3), fmt::join(credits, "\n"));
}

}  // namespace

int list_command(const ErasedPipeline& pipeline, const Arguments& arguments) {
  const std::vector<std::string>& words = arguments.operands();
  if (words.size() == 2 && lower(words[0]) == "libxc") {
    print_result(libxc_list(words[1]));
    return 0;
  }
  const std::string topic =
      lower(arguments.operand("one of recipes, components, basis, molecules, sets, libxc"));
  if (topic == "recipes") {
    print_result(recipe_list(pipeline));
  } else if (topic == "components") {
    print_result(component_list(pipeline.catalogue));
  } else if (topic == "basis") {
    print_result(basis_list());
  } else if (topic == "molecules") {
    print_result(fmt::format("{}\n", fmt::join(bundled_molecules(), "\n")));
  } else if (topic == "sets") {
    print_result(set_list());
  } else if (topic == "libxc") {
    print_result(libxc_list(""));
  } else {
    const std::vector<std::string> topics{"recipes",   "components", "basis",
                                          "molecules", "sets",       "libxc"};
    throw InputError(fmt::format("{} (it is one of {})", unknown_name("list", topic, topics),
                                 fmt::join(topics, ", ")));
  }
  return 0;
}

}  // namespace oepdh::detail
