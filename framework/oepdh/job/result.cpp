#include "oepdh/job/result.hpp"

#include "oepdh/job/detail/outcome.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh {
namespace {

template <class T>
const T& part_of(const Result& result, const std::optional<T>& part, const char* message) {
  if (part) return *part;
  if (!result.converged()) result.throw_if_failed();
  throw InputError(message);
}

constexpr const char* keeps_no_orbitals =
    "a scan or an assessment keeps no orbitals, matrices or fields; run the molecule that you need";

}  // namespace

bool Result::converged() const { return outcome_->record.converged; }

std::vector<Failure> Result::errors() const {
  const int iterations = outcome_->record.solution.iterations.value_or(0);
  std::vector<Failure> failures;
  for (const detail::JobError& error : outcome_->record.errors)
    failures.push_back({detail::name_of(error.kind), error.message, iterations, error.kind});
  return failures;
}

std::vector<std::string> Result::warnings() const { return outcome_->record.warnings; }

int Result::exit_status() const { return outcome_->record.exit_status(); }

void Result::throw_if_failed() const {
  if (outcome_->record.errors.empty()) return;
  const Failure first = errors().front();
  detail::throw_failure({first.cause, first.message, first.iterations});
}

std::string Result::json() const { return detail::result_text(outcome_->record); }

const Model& Result::model() const {
  const Task task = outcome_->record.command;
  if (task != Task::run && task != Task::optimize) throw InputError("only a run has one model");
  return outcome_->assembly.model;
}

const Solution& Result::solution() const {
  return part_of(*this, outcome_->solution, "only a run has one solution; see the result's JSON");
}

const Matrix& Result::gradient() const {
  if (!outcome_->gradient) throw_if_failed();
  return part_of(*this, outcome_->gradient, "the job did not ask for a gradient").values;
}

const Inversion& Result::inversion() const {
  return part_of(*this, outcome_->inversion, "the job was no inversion");
}

const System& Result::system() const {
  if (!outcome_->system) throw InputError(keeps_no_orbitals);
  return *outcome_->system;
}

const Wavefunction& Result::wavefunction() const {
  return part_of(*this, outcome_->fields, keeps_no_orbitals).wavefunction;
}

const SpinMatrices& Result::density() const {
  return part_of(*this, outcome_->fields, keeps_no_orbitals).density;
}

Vector Result::field(const std::string& name, const Points& points) const {
  const detail::FieldSource& source = part_of(*this, outcome_->fields, keeps_no_orbitals);
  if (!points.allFinite()) throw InputError("the points must be finite");
  const std::lock_guard lock(outcome_->mutex);
  const detail::Field field =
      detail::parse_field(name, source.system, outcome_->solution ? &model() : nullptr,
                          outcome_->record.system.value().molecule.electrons_by_spin);
  if (points.rows() == 0) return {};
  if (auto values = std::move(detail::field_values({field}, source, points).front()))
    return *values;
  throw InputError("the field " + detail::in_quotes(name) +
                   (field.exists ? " takes a second run; ask the job for correlated_density"
                                 : " holds a term without a local potential; the oep- form of a "
                                   "recipe has one"));
}

}  // namespace oepdh
