#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "oepdh/app/detail/commands.hpp"
#include "oepdh/app/detail/console.hpp"
#include "oepdh/app/detail/flag_values.hpp"
#include "oepdh/app/detail/reproduce/stored_job.hpp"
#include "oepdh/app/detail/text_table.hpp"
#include "oepdh/job/detail/output/csv.hpp"
#include "oepdh/support/detail/strings.hpp"

namespace oepdh::detail {
namespace {

/// A key of a result, without the indices of its lists, and how far two runs of one job may differ
/// in it, in its own unit. A scan's points have the keys of a run.
struct Comparison {
  std::string_view key;
  double tolerance;
};

constexpr Comparison comparisons[] = {{"converged", 0},
                                      {"status", 0},
                                      {"energy.total", 1e-6},
                                      {"energy.exchange", 1e-5},
                                      {"energy.correlation", 1e-5},
                                      {"energy.dispersion", 1e-8},
                                      {"frontier.homo", 2e-5},
                                      {"frontier.lumo", 2e-5},
                                      {"frontier.ip", 2e-5},
                                      {"frontier.ea", 2e-5},
                                      {"dipole", 1e-4},
                                      {"spin_squared", 1e-4},
                                      {"excitations.states.energy", 2e-5},
                                      {"quasiparticles.ionisations.energy", 2e-5},
                                      {"quasiparticles.affinities.energy", 2e-5},
                                      {"thermochemistry.gibbs", 2e-5},
                                      {"populations.mulliken", 2e-4},
                                      {"populations.hirshfeld", 2e-4},
                                      {"polarizability", 3e-3},
                                      {"gradient", 1e-5},
                                      {"vibrations.frequencies", 1},
                                      {"adiabatic_connection.integrand", 1e-5},
                                      {"inversion.kinetic_energy", 1e-5},
                                      {"species.status", 0},
                                      {"species.energy", 1e-6},
                                      {"reactions.value", 3e-3},
                                      {"reactions.reference", 1e-9},
                                      {"reactions.density_driven", 3e-3},
                                      {"fit.parameters.value", 1e-3},
                                      {"diagnosis.checks.findings.verdict", 0},
                                      {"diagnosis.checks.findings.value", 3e-3},
                                      {"potentials.curves.homo", 2e-5},
                                      {"potentials.curves.vxc", 1e-3}};

struct Agreement {
  std::size_t count = 0;
  double largest = 0;  ///< Infinite where they are not both numbers.
  std::string place{};
  Json stored{};
  Json found{};
};

std::string key_of(const std::string& pointer) {
  std::vector<std::string_view> names = split(pointer, "/");
  std::erase_if(names,
                [](std::string_view name) { return parse_integer(name) || name == "points"; });
  return fmt::format("{}", fmt::join(names, "."));
}

/// Goes by the stored result, for a later release may add keys.
void compare(const Json& stored, const Json& found, const std::string& place,
             std::vector<Agreement>& agreements) {
  if (stored.is_structured()) {
    for (std::size_t index = 0; const auto& item : stored.items()) {
      const bool has =
          stored.is_array() ? found.is_array() && index < found.size() : found.contains(item.key());
      const Json absent;
      compare(item.value(),
              !has                ? absent
              : stored.is_array() ? found[index]
                                  : found[item.key()],
              place + "/" + item.key(), agreements);
      ++index;
    }
    return;
  }
  const auto* rule = std::ranges::find(comparisons, key_of(place), &Comparison::key);
  if (rule == std::end(comparisons) || stored.is_null()) return;
  Agreement& own = agreements[rule - comparisons];
  const double difference = stored.is_number() && found.is_number()
                                ? std::abs(stored.get<double>() - found.get<double>())
                            : stored == found ? 0
                                              : HUGE_VAL;
  ++own.count;
  if (difference > own.largest) own = {own.count, difference, place, stored, found};
}

std::string release_of(const Json& result) {
  const Json versions = result.value("versions", Json::object());
  const std::string commit = plain_cell(versions.value("commit", Json()));
  return fmt::format("oepdh {}{}, libxc {}", plain_cell(versions.value("oepdh", Json())),
                     commit.empty() ? "" : " at " + commit,
                     plain_cell(versions.value("libxc", Json())));
}

}  // namespace

int reproduce_command(const Policies& policies, const Arguments& arguments) {
  const Json stored = read_result(arguments.operand("one result, as --json writes it"));
  Job job = job_of_result(stored);
  job.threads = arguments.integer("threads", 1, 4096).value_or(0);
  job.memory = memory_argument(arguments);
  Console console(arguments.has("quiet"));
  job.listener = console.listener();
  const Json found = Json::parse(execute(job, policies).json());

  std::vector<Agreement> agreements(std::size(comparisons));
  compare(stored, found, "", agreements);
  std::vector<TextRow> rows{{"key", "values", "largest difference", "allowed"}};
  std::string faults;
  // Two such runs settle less closely.
  const double factor = job.accuracy == Accuracy::fast ? 10 : 1;
  for (std::size_t k = 0; const auto& [key, usual] : comparisons) {
    const double tolerance = factor * usual;
    const Agreement& own = agreements[k++];
    if (own.count == 0) continue;
    rows.push_back({std::string(key), std::to_string(own.count), fmt::format("{:.1e}", own.largest),
                    fmt::format("{:g}", tolerance)});
    if (own.largest <= tolerance) continue;
    faults +=
        fmt::format("  {} was {}, and is now {}\n", own.place, own.stored.dump(), own.found.dump());
  }
  print_result(fmt::format("Stored by  {}\nRun by     {}\n\n{}\n{}\n{}", release_of(stored),
                           release_of(found), format_table(rows, 1),
                           faults.empty() ? "Reproduced." : "NOT REPRODUCED:", faults));
  return faults.empty() ? 0 : 1;
}

}  // namespace oepdh::detail
