#include <fmt/format.h>
#include <fmt/ranges.h>

#include "app/process.hpp"
#include "oepdh/app/detail/flags.hpp"
#include "oepdh/recipe/detail/format.hpp"
#include "recipe_model.hpp"

namespace oepdh::test {
namespace {

/// The lines of each block of a page that opens with this fence.
std::vector<std::vector<std::string>> fenced_blocks(const std::string& page,
                                                    const std::string& fence) {
  std::vector<std::vector<std::string>> blocks;
  bool inside = false;
  for (const std::string& line : lines_in(file_text(page))) {
    if (line.starts_with("```")) {
      inside = line == fence;
      if (inside) blocks.emplace_back();
    } else if (inside) {
      blocks.back().push_back(line);
    }
  }
  return blocks;
}

}  // namespace

TEST_CASE("the examples of docs/recipes.md run") {
  Terminal terminal;
  const auto recipes = fenced_blocks("docs/recipes.md", "```toml");
  REQUIRE(recipes.size() >= 3);
  for (const auto& lines : recipes) {
    const std::string name = lines.at(0).substr(2);
    terminal.write(name, fmt::format("{}\n", fmt::join(lines, "\n")));
    CHECK(terminal.result("run He --accuracy fast --recipe " + name)["converged"] == true);
  }
  const auto sessions = fenced_blocks("docs/recipes.md", "```sh");
  REQUIRE(!sessions.empty());
  for (const auto& lines : sessions) {
    for (const std::string& line : lines) terminal.run(line.substr(std::string("oepdh").size()));
  }
  for (const std::string& name : recipe_names()) {
    check_mentions(file_text("docs/recipes.md"), {"`" + name + "`"});
    check_mentions(terminal.run("list recipes").out, {name + " "});
  }
}

TEST_CASE("the table of docs/components.md is the catalogue") {
  std::vector<std::string> rows;
  for (const detail::PolicyInfo& policy : standard_policies().erased().catalogue) {
    std::vector<std::string> options;
    options.reserve(policy.options.size());
    for (const auto& option : policy.options) {
      options.push_back(
          fmt::format("`{} = {}`", option.name, detail::format_value(option.standard)));
    }
    rows.push_back(fmt::format("| {} | `{}` | {} | {} | {} |\n", detail::slot_name(policy.slot),
                               policy.kind, policy.description, fmt::join(options, ", "),
                               policy.citation));
  }
  const std::string table = fmt::format("--- |\n{}\n", fmt::join(rows, ""));
  CHECK_MESSAGE(file_text("docs/components.md").find(table) != std::string::npos, "it should be\n",
                table);
}

TEST_CASE("the manual and the man page have every flag") {
  const std::string manual = file_text("docs/command.md");
  std::string page = file_text("apps/oepdh/oepdh.1");
  std::erase(page, '\\');
  for (const detail::Flag& flag : detail::all_flags()) {
    CHECK_MESSAGE(manual.find(fmt::format("`--{}", flag.name)) != manual.npos,
                  std::string(flag.name));
    CHECK_MESSAGE(page.find(fmt::format("--{}", flag.name)) != page.npos, std::string(flag.name));
  }
}

TEST_CASE("bash completes commands, flags and values") {
  Terminal terminal;
  terminal.prefix = {
      "bash", "-c",
      R"(source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _oepdh; echo "${COMPREPLY[*]}")",
      std::filesystem::absolute("apps/oepdh/oepdh.bash")};
  CHECK(terminal.run("sc").out == "scan\n");
  CHECK(terminal.run("scan --va").out == "--vary\n");
  CHECK(terminal.run("run He --recipe oep-g").out == "oep-gl2 oep-gl2-sc\n");
  CHECK(terminal.run("run He --basis smi").out == "smiga2016\n");
  CHECK(terminal.run("assess g21").out == "g21ea g21ip\n");
  CHECK(terminal.run("run He --accuracy t").out == "tight\n");
}

}  // namespace oepdh::test
