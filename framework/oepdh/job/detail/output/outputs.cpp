#include "oepdh/job/detail/output/outputs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>

#include "oepdh/io/molden.hpp"
#include "oepdh/job/detail/output/plot.hpp"
#include "oepdh/job/detail/setup.hpp"
#include "oepdh/support/detail/output_file.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

std::vector<std::string> text_outputs(const OutputFiles& files) {
  return {files.json,       files.csv,    files.qcschema,   files.fields, files.molden,
          files.statistics, files.output, files.trajectory, files.latex};
}

std::string transition_orbitals_path(const OutputFiles& files, int state) {
  return fmt::format("{}-{}.molden", files.transition_orbitals, state + 1);
}

/// The holes, lightest first, and then the electrons. Each has its pair's weight as its occupation
/// and, with a minus for a hole, as its energy.
Wavefunction as_orbitals(const std::vector<NaturalTransitions>& spins, Index functions) {
  Wavefunction channels;
  for (const auto& [weights, holes, electrons] : spins) {
    const Index count = weights.size();
    Orbitals& own =
        channels.emplace_back(Orbitals{Matrix(functions, 2 * count), Vector(2 * count), {}});
    if (count == 0) continue;
    own.coefficients << holes.rowwise().reverse(), electrons;
    own.energies << -weights.reverse(), weights;
    own.occupations = own.energies.cwiseAbs() / (spins.size() == 1 ? 2 : 1);
  }
  return channels;
}

}  // namespace

void write_output(const std::string& path, std::string_view text) {
  if (path != "-") return replace_file(path, text);
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::runtime_error(fmt::format("cannot write standard output: {}", std::strerror(errno)));
  }
}

std::string state_path_beside(std::initializer_list<std::string> outputs) {
  for (const std::string& path : outputs) {
    if (path.empty() || path == "-" || path.starts_with("/dev/")) continue;
    std::error_code ignored;
    if (!std::filesystem::is_other(path, ignored)) return path + ".state";
  }
  return "";
}

int standard_output_users(const OutputFiles& files) {
  return static_cast<int>(std::ranges::count_if(text_outputs(files), [](const std::string& path) {
    return path == "-" || path == "/dev/stdout" || path == "/dev/fd/1";
  }));
}

void check_job_outputs(const Job& job, std::vector<std::string> recipe_files,
                       std::vector<std::string> more) {
  if (standard_output_users(job.files) > 1) {
    throw InputError("only one output can go to standard output (-)");
  }
  if (job.checkpoint == "-") throw InputError("--checkpoint '-': expected a file");
  const std::string picture = lower(job.files.plot);
  const auto is_format = [&](const char* ending) { return picture.ends_with(ending); };
  if (!picture.empty() && std::ranges::none_of(std::array{".png", ".pdf", ".svg"}, is_format)) {
    throw InputError("--plot {}: expected a name that ends in .png, .pdf or .svg",
                     in_quotes(job.files.plot));
  }
  std::vector<std::string> outputs = text_outputs(job.files);
  outputs.insert(outputs.end(), {job.files.plot, works_on_sets(job) ? "" : job.checkpoint});
  std::ranges::move(more, std::back_inserter(outputs));
  std::vector<std::string> inputs = std::move(recipe_files);
  std::ranges::copy(named_inputs(job), std::back_inserter(inputs));
  std::ranges::copy(basis_inputs(job), std::back_inserter(inputs));
  if (const auto* file =
          job.fields.points ? std::get_if<std::string>(&*job.fields.points) : nullptr)
    inputs.push_back(*file);
  inputs.insert(inputs.end(), {job.reference_curve, job.hessian});
  check_outputs(outputs, inputs);
}

void write_tables(ResultRecord& result, const OutputFiles& files, Journal& journal,
                  std::vector<TextOutput> tables) {
  journal.add_footer(result);
  const auto earlier_errors = std::ssize(result.errors);
  tables.push_back({"--json", files.json, [&] { return result_text(result); }});
  for (const TextOutput& table : tables) {
    if (table.path.empty()) continue;
    journal.attempt(result, table.flag, [&] { write_output(table.path, table.format()); });
  }
  if (!files.plot.empty())
    journal.attempt(result, "--plot", [&] { draw_plot(files.plot, result_text(result), ""); });
  // A lost output weighs more than a failed point, and the first error sets the exit status.
  std::rotate(result.errors.begin(), result.errors.begin() + earlier_errors, result.errors.end());
}

Outputs::Outputs(const Job& job, Journal& journal, const System& system, const Model* model,
                 bool two_spins, const Recipe& recipe)
    : files_(job.files),
      journal_(journal),
      fields_(plan_fields(job, system, model, two_spins)),
      writes_molden_(!files_.molden.empty()) {
  journal.warn(fields_.warnings);
  std::vector<std::string> more;
  for (const auto& cube : fields_.cubes) more.push_back(cube.second);
  if (!files_.transition_orbitals.empty()) {
    if (job.excitations.count == 0) throw InputError("--transition-orbitals needs --excitations N");
    if (const auto obstacle = molden_obstacle(system.basis()))
      throw InputError("--transition-orbitals: " + *obstacle);
    for (int k = 0; k < state_count(job.excitations, two_spins); ++k)
      more.push_back(transition_orbitals_path(files_, k));
  }
  check_job_outputs(job, recipe_inputs(recipe), more);
  if (const auto obstacle = writes_molden_ ? molden_obstacle(system.basis()) : std::nullopt) {
    journal.warn("'{}' will not be written: {}", files_.molden, *obstacle);
    writes_molden_ = false;
  }
  using enum Field::Kind;
  if (model && fields_.wants({exchange, correlation, exchange_correlation, term})) {
    journal.warn(potential_notes(*model));
  }
}

void Outputs::write_spatial(ResultRecord& result, const FieldSource& source,
                            const std::string& molden_modes) {
  const Molecule& molecule = source.system.molecule();
  std::vector<std::string> written;
  if (writes_molden_) {
    journal_.attempt(result, "--molden", [&] {
      write_output(
          files_.molden,
          format_molden(molecule, source.system.basis(), source.wavefunction) + molden_modes);
    });
  }
  for (int k = 0; !files_.transition_orbitals.empty() && k < std::ssize(source.states); ++k) {
    journal_.attempt(result, "--transition-orbitals", [&] {
      const BasisSet& basis = source.system.basis();
      write_output(transition_orbitals_path(files_, k),
                   format_molden(molecule, basis,
                                 as_orbitals(source.states[k].natural_transitions, basis.size())));
    });
  }
  if (fields_.points) {
    journal_.attempt(result, "--fields", [&] {
      table_ = format_fields(fields_.columns, source, *fields_.points);
      if (!files_.fields.empty()) write_output(files_.fields, table_);
      for (const Field& field : fields_.columns) written.push_back(field.name);
    });
  }
  for (const auto& cube : fields_.cubes) {
    journal_.attempt(result, "--cube " + cube.first.name, [&] {
      const Field& field = cube.first;
      const auto values = field_values({field}, source, fields_.box.points()).front();
      if (!values) throw std::runtime_error("that field could not be computed");
      std::string label = field.name;
      if (label.find("density") != label.npos && field.kind != Field::Kind::determinant_density) {
        label += fmt::format(" ({})", result.solution.density_kind.value());
      }
      write_cube(cube.second, molecule, fields_.box, *values, label);
      written.push_back(field.name);
    });
  }
  if (!written.empty()) result.fields = written;
}

void Outputs::finish(ResultRecord& result, const std::function<void()>& before_json) const {
  journal_.add_footer(result);
  if (!files_.plot.empty() && result.converged) {
    journal_.attempt(result, "--plot",
                     [&] { draw_plot(files_.plot, result_text(result), table_); });
  }
  if (before_json) before_json();
  if (!files_.json.empty()) {
    journal_.attempt(result, "--json", [&] { write_output(files_.json, result_text(result)); });
  }
}

}  // namespace oepdh::detail
