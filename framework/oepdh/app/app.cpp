#include "oepdh/app/app.hpp"

#include <fmt/format.h>

#include <csignal>
#include <filesystem>

#include "oepdh/app/detail/commands.hpp"
#include "oepdh/app/detail/console.hpp"
#include "oepdh/app/detail/failed_operation.hpp"
#include "oepdh/app/detail/flags.hpp"
#include "oepdh/app/detail/job_from_flags.hpp"
#include "oepdh/app/detail/python/handover.hpp"
#include "oepdh/app/detail/report.hpp"
#include "oepdh/job/detail/output/outputs.hpp"
#include "oepdh/job/detail/parallel/ranks.hpp"
#include "oepdh/recipe/detail/recipe_error.hpp"
#include "oepdh/support/detail/data_folders.hpp"
#include "oepdh/support/detail/process_limits.hpp"
#include "oepdh/support/detail/text_file.hpp"
#include "oepdh/support/version.hpp"

namespace oepdh {
namespace detail {
namespace {

/// In the working folder. It replaces no file but an earlier page.
std::string default_page(const Job& job) {
  const auto* name = job.recipes.empty() ? nullptr : std::get_if<std::string>(&job.recipes.front());
  std::string page = name ? std::filesystem::path(*name).filename().string() : "recipe";
  if (page.ends_with(".toml")) page.erase(page.rfind('.'));
  page += "-diagnosis.html";
  if (is_file(page) &&
      read_text(page).find(R"(name="generator" content="oepdh)") == std::string::npos)
    throw InputError("{} is no page of oepdh; name another file with --output", page);
  return page;
}

int job_command(const Policies& policies, const Arguments& arguments) {
  std::optional<AtomicInput> request = named_request(arguments);
  try {
    Job job = job_from_flags(arguments, request);
    arguments.needs("correlated-density", job.fields.points || !job.fields.cubes.empty(),
                    "--points, --line or --bond, or --cube correlated_density=FILE");
    if (job.task == Task::diagnose && job.files.output.empty())
      job.files.output = default_page(job);
    Console console(arguments.has("quiet"));
    job.listener = console.listener();
    job.use_mpi = true;
    const Result result = execute(job, policies);
    if (standard_output_users(job.files) == 0) print_result(format_report(result));
    if (job.task == Task::diagnose && result.exit_status() == 0 && !arguments.has("quiet"))
      console.print("the page is ", job.files.output);
    return result.exit_status();
  } catch (const RecipeError& error) {
    if (request && !request->keywords.empty() && is_override(error.origin))
      throw InputError(
          fmt::format("{}\nA request's keyword that is not one of oepdh's flags counts as --set; "
                      "remove another program's keywords",
                      error.what()));
    throw;
  }
}

int dispatch(const Policies& policies, const Arguments& arguments, const std::string& program) {
  if (arguments.has("help") || arguments.has("version")) {
    print_result(arguments.has("help") ? help_text(program, arguments.command())
                                       : fmt::format("oepdh {}\n", version()));
    return 0;
  }
  std::signal(SIGXFSZ, SIG_IGN);  // A file-size limit then fails a write, as a full disk does.
  if (arguments.command() == "list") return list_command(policies.erased(), arguments);
  if (arguments.command() == "check") return check_command(policies.erased(), arguments);
  if (arguments.command() == "reproduce") return reproduce_command(policies, arguments);
  return job_command(policies, arguments);
}

}  // namespace
}  // namespace detail

int run_command_line(int argc, const char* const* argv, const Policies& policies) {
  detail::use_default_threads();
  detail::prepare_heap();
  try {
    const std::string program = argc > 0 ? std::filesystem::path(argv[0]).filename() : "oepdh";
    if (argc < 2) {
      fmt::print(stderr, "{}", detail::help_text(program, ""));
      return detail::exit_status(FailureKind::input);
    }
    const std::vector<std::string> words(argv + 1, argv + argc);
    detail::hand_over_to_python(policies.erased(), words);
    return detail::dispatch(policies, detail::Arguments(words), program);
  } catch (const std::exception&) {
    const detail::JobError failure = detail::current_failure();
    detail::let_first_rank_report();
    detail::Console(false).print("error: ", failure.message);
    detail::answer_with_failure({argv + std::min(argc, 1), argv + argc}, failure);
    return detail::exit_status(failure.kind);
  }
}

}  // namespace oepdh
