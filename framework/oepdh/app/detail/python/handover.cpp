#include "oepdh/app/detail/python/handover.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>

#include "oepdh/app/detail/reproduce/stored_job.hpp"
#include "oepdh/io/detail/other_program.hpp"
#include "oepdh/job/detail/parallel/ranks.hpp"
#include "oepdh/job/detail/setup.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/version.hpp"

namespace oepdh::detail {
namespace {

/// It takes the command's version, and then its words. The working folder is kept off the path of
/// modules, for only the recipe's files were allowed to run.
constexpr const char* python_start = R"python(
import sys
sys.path[:] = [folder for folder in sys.path if folder]
try:
    import oepdh
    fault = oepdh.__version__ != sys.argv[1] and "it has version " + oepdh.__version__
    from oepdh.__main__ import main
except (ImportError, AttributeError) as error:
    fault = error
if fault:
    sys.stderr.write(
        "error: --allow-python needs the Python module oepdh %s in %s (%s). Install it with "
        "`pip install .` in oepdh's sources, or name a Python that has it in OEPDH_PYTHON\n"
        % (sys.argv[1], sys.executable, fault))
    sys.exit(2)
sys.exit(main(sys.argv[2:]))
)python";

void refuse_stream(const std::string& name) {
  std::error_code ignored;
  if (name != "-" && !std::filesystem::is_other(name, ignored)) return;
  throw InputError("--allow-python reads a recipe twice, so give it in a file and not in a pipe");
}

}  // namespace

std::vector<std::string> allowed_python_files(const ErasedPipeline& pipeline,
                                              const Arguments& arguments,
                                              const std::vector<RecipeSource>& recipes) {
  if (!arguments.has("allow-python")) return {};
  Job job{.recipes = recipes, .set = arguments.texts("set")};
  std::vector<std::string> names = arguments.texts("recipe");
  if (arguments.command() == "check" || arguments.command() == "diagnose")
    names.insert(names.begin(), arguments.operands().begin(), arguments.operands().end());
  if (arguments.command() == "reproduce") {
    refuse_stream(arguments.operand("one result"));
    job = job_of_result(read_result(arguments.operand("one result")));
  }
  for (const std::string& name : names) {
    refuse_stream(name);
    job.recipes.emplace_back(name);
  }
  std::vector<std::string> files;
  for (std::size_t index = 0; index < std::max<std::size_t>(1, job.recipes.size()); ++index) {
    if (index > 0 && arguments.command() == "diagnose") job.set.clear();
    try {
      for (const std::string& file : chosen_recipe(pipeline, job, index).python) {
        if (std::ranges::count(files, file) == 0) files.push_back(file);
      }
    } catch (const InputError&) {
      continue;  // The job says what is wrong.
    }
  }
  return files;
}

void hand_over_to_python(const ErasedPipeline& pipeline, const std::vector<std::string>& words) {
  const Arguments arguments(words);
  if (allowed_python_files(pipeline, arguments).empty()) return;
  if (!pipeline.recipe.empty() || !std::ranges::all_of(pipeline.catalogue, &PolicyInfo::is_bundled))
    throw InputError("this app has policies or a recipe of its own, which Python lacks; use oepdh");
  if (launched_with_others())
    throw InputError("Python terms do not spread over MPI ranks; run one process with --threads");
  std::vector<std::string> command{python_program(), "-c", python_start, std::string(version())};
  command.insert(command.end(), words.begin(), words.end());
  std::vector<char*> argv(command.size() + 1);
  std::ranges::transform(command, argv.begin(), [](std::string& word) { return word.data(); });
  execvp(argv[0], argv.data());
  throw InputError(
      fmt::format("--allow-python cannot start {}: {}. Name a Python that has the module oepdh in "
                  "OEPDH_PYTHON; `pip install .` in oepdh's sources installs it",
                  command[0], std::strerror(errno)));
}

}  // namespace oepdh::detail
