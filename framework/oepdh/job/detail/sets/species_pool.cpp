#include "oepdh/job/detail/sets/species_pool.hpp"
#include "oepdh/job/detail/sets/extrapolation.hpp"

#include <algorithm>
#include <cmath>

#include "oepdh/analysis/excitations.hpp"
#include "oepdh/io/basis_library.hpp"
#include "oepdh/job/detail/output/outputs.hpp"
#include "oepdh/job/detail/parallel/worker_threads.hpp"
#include "oepdh/job/detail/recipe_warnings.hpp"
#include "oepdh/job/detail/records/json.hpp"
#include "oepdh/job/detail/run/spectra.hpp"
#include "oepdh/job/detail/store/digests.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/machine.hpp"

BOOST_HANA_ADAPT_STRUCT(oepdh::detail::Variant, recipe, overrides, neighbours);

namespace oepdh::detail {

/// A species with the variants that it still needs, by their numbers.
struct SpeciesTask {
  BOOST_HANA_DEFINE_STRUCT(SpeciesTask, (std::size_t, species), (std::vector<Property>, wanted),
                           (std::map<std::size_t, Variant>, variants));
};

namespace {

/// With fewer functions, a species gains little from several threads.
constexpr double functions_worth_threads = 200;

bool has_excitations(const SetPlan& plan) {
  return std::ranges::count(plan.sets(), Quantity::excitation, &PlannedSet::quantity) > 0;
}

/// Only to order the work and to estimate the time left.
double rough_cost(double functions) { return std::pow(functions + 30, 3); }

void add_dispersion(SpeciesRecord& record, const Model& model, const Species& species) {
  if (!record.converged()) return;
  try {
    record.dispersion = species_dispersion(model, species);
  } catch (const InputError& error) {
    record.status = SolveStatus::error;
    record.kind = FailureKind::input;
    record.message = error.what();
  }
}

}  // namespace

/// A worker's answer for one variant.
struct SpeciesPool::Solved {
  BOOST_HANA_DEFINE_STRUCT(Solved, (std::size_t, species), (std::size_t, variant),
                           (SpeciesRecord, record), (std::vector<SpeciesChange>, changes));
};

/// The work of one call of solve().
struct SpeciesPool::Batch {
  const std::vector<Variant>& variants;
  const SpeciesNeeds& needs;
  std::vector<SpeciesMethod> methods{};
  std::vector<SpeciesRecords> records{};
  std::map<std::size_t, SpeciesTask> open{};
  std::map<std::size_t, double> costs{};
  std::size_t count = 0;
  std::size_t finished = 0;
  double cost = 0;
  double finished_cost = 0;
};

double species_dispersion(const Model& model, const Species& species) {
  return species.molecule.electron_count() == 0 ? 0 : dispersion_energy(model, species.molecule);
}

SpeciesPool::SpeciesPool(const Job& job, const ErasedPipeline& pipeline, Journal& journal)
    : job_(job),
      journal_(journal),
      ranks_(job.use_mpi),
      maker_(sharing_machine(ranks_, job, journal)),
      plan_(job, journal),
      recipe_list_(job, pipeline) {
  for (std::size_t index = 0; const std::string& label : recipe_list_.labels()) {
    if (std::ranges::count(recipe_list_.labels(), label) > 1)
      throw InputError("--recipe names " + in_quotes(label) + " twice");
    const Assembly assembly = recipe_list_.assemble({index++});
    warn_of_recipe(assembly, journal);
    if (has_excitations(plan_)) excitation_kernel(assembly.model);
    if (!job.extrapolate.empty()) check_extrapolation(job, assembly.model, journal);
  }
  if (job.excitations.tamm_dancoff && !has_excitations(plan_))
    throw InputError("--tamm-dancoff needs a set of excitations");
  if (job.solvent && has_excitations(plan_)) journal.warn(note_on_frozen_solvent);
  if (job.density_driven) pipeline.assemble(recipe_of(*job.density_driven));
  journal.silence_phases();
  if (ranks_.size() == 1) return;
  std::string text;
  for (std::size_t index = 0; index < recipe_list_.labels().size(); ++index)
    text += inputs_digest(recipe_list_.assemble({index}).resolved, job);
  for (const Species& species : plan_.species()) text += species.digest;
  ranks_.require_same_inputs(text);
}

void SpeciesPool::run(ResultRecord& result, const std::function<void()>& lead) {
  result.ranks = ranks_.size();
  if (!ranks_.is_root()) {
    while (ranks_.broadcast(false)) ranks_.share({}, worker(maker_), {});
    return journal_.add_footer(result);
  }
  std::vector<std::string> inputs;
  for (const Recipe& recipe : recipe_list_.recipes())
    std::ranges::copy(recipe_inputs(recipe), std::back_inserter(inputs));
  for (const PlannedSet& set : plan_.sets())
    std::ranges::copy(set.files, std::back_inserter(inputs));
  check_job_outputs(job_, inputs, {});
  lead();
  static_cast<void>(ranks_.broadcast(false));
}

std::vector<SpeciesRecords> SpeciesPool::solve(const std::vector<Variant>& variants,
                                               const SpeciesNeeds& needs) {
  if (!store_) store_.emplace(job_, journal_);
  Batch batch{variants, needs};
  const auto digest = [&](const Assembly& assembly) {
    const std::string method = method_digest(assembly, job_, recipe_list_.pipeline().catalogue);
    return has_excitations(plan_) ? response_digest(method, assembly, job_) : method;
  };
  for (std::size_t v = 0; v < variants.size(); ++v) {
    SpeciesMethod& method =
        batch.methods.emplace_back(SpeciesMethod{recipe_list_.assemble(variants[v])});
    method.digest = digest(method.assembly);
    for (const std::string& neighbour : variants[v].neighbours) {
      method.neighbours.push_back(digest(recipe_list_.assemble(variants[v], neighbour)));
    }
    SpeciesRecords& records = batch.records.emplace_back();
    // Recipes that differ in their dispersion alone share their records.
    if (std::ranges::count(batch.methods, method.digest, &SpeciesMethod::digest) > 1) continue;
    for (const auto& [species, wanted] : needs) {
      if (auto stored = store_->find(method, plan_.species()[species], wanted)) {
        records[species] = std::move(*stored);
        continue;
      }
      SpeciesTask& task =
          batch.open.try_emplace(species, SpeciesTask{species, wanted, {}}).first->second;
      task.variants[v] = variants[v];
      ++batch.count;
    }
  }
  if (const std::size_t all = variants.size() * needs.size(); batch.count < all) {
    journal_.say("reused: {} of {} results{}", all - batch.count, all,
                 store_->folder().empty() ? "" : " are in '" + store_->folder() + "'");
  }
  if (batch.count > 0) work_through(batch);
  for (std::size_t v = variants.size(); v-- > 0;) {
    const auto first =
        std::ranges::find(batch.methods, batch.methods[v].digest, &SpeciesMethod::digest);
    batch.records[v] = SpeciesRecords(batch.records[first - batch.methods.begin()]);
    for (auto& [species, record] : batch.records[v]) {
      add_dispersion(record, batch.methods[v].assembly.model, plan_.species()[species]);
    }
  }
  return std::move(batch.records);
}

void SpeciesPool::work_through(Batch& batch) {
  double whole_cost = 0;
  for (const auto& need : batch.needs) {
    whole_cost += batch.costs[need.first] =
        rough_cost(function_count(plan_.species()[need.first].molecule));
  }
  std::multimap<double, const SpeciesTask*, std::greater<>> by_cost;
  for (const auto& [species, task] : batch.open) {
    by_cost.emplace(batch.costs[species], &task);
    batch.cost += batch.costs[species] * static_cast<double>(task.variants.size());
  }
  // One that would keep the other threads waiting gets them all. What has been finished does not
  // count here, so that a resumed job rounds as the whole one would.
  const int threads = ranks_.size() > 1 ? 1 : thread_count();
  std::vector<std::string> alone;
  std::vector<std::string> side_by_side;
  for (const auto& [cost, task] : by_cost) {
    const bool is_large =
        cost > std::max(rough_cost(functions_worth_threads), whole_cost / threads);
    (threads == 1 || is_large ? alone : side_by_side).push_back(encode(*task));
  }
  journal_.report("species", 0);
  if (!side_by_side.empty()) {
    const SystemMaker maker = maker_.for_one_of(threads);
    const auto collect_or_defer = [&](const std::string& text) {
      const auto solved = decode<Solved>(text);
      if (solved.record.status != SolveStatus::error) return collect(batch, solved);
      // A thread's share of the memory may have been too small.
      alone.push_back(encode(SpeciesTask{solved.species,
                                         batch.needs.at(solved.species),
                                         {{solved.variant, batch.variants[solved.variant]}}}));
    };
    share_among_threads(std::min(threads, static_cast<int>(side_by_side.size())), side_by_side,
                        worker(maker), collect_or_defer, journal_);
  }
  static_cast<void>(ranks_.broadcast(true));
  ranks_.share(alone, worker(maker_),
               [&](const std::string& text) { collect(batch, decode<Solved>(text)); });
}

Ranks::Work SpeciesPool::worker(const SystemMaker& maker) const {
  return [this, &maker](const std::string& text, const Ranks::Deliver& deliver) {
    const auto task = decode<SpeciesTask>(text);
    SpeciesWorker worker(plan_.species().at(task.species), recipe_list_, maker, job_);
    for (const auto& [number, variant] : task.variants) {
      const SpeciesRecord record = worker.compute(variant, task.wanted);
      deliver(encode(Solved{task.species, number, record, record.changes}));
    }
  };
}

void SpeciesPool::collect(Batch& batch, Solved solved) {
  const Species& species = plan_.species()[solved.species];
  SpeciesRecord& record = batch.records[solved.variant][solved.species] = std::move(solved.record);
  record.changes = std::move(solved.changes);
  // The failure of a property or a derivative says nothing to a job that needs the energy alone.
  if (!record.after_energy.value_or(false))
    store_->add(batch.methods[solved.variant], species, record);
  journal_.say("species {}/{}  {}, {}: {} after {} iterations", ++batch.finished, batch.count,
               species.name, recipe_list_.labels()[batch.variants[solved.variant].recipe],
               name_of(record.status), record.iterations);
  batch.finished_cost += batch.costs[solved.species];
  journal_.report("species", batch.finished == batch.count ? 1 : batch.finished_cost / batch.cost);
}

double SpeciesPool::function_count(const Molecule& molecule) {
  double count = 0;
  for (const Atom& atom : molecule.atoms) {
    const auto [entry, is_new] = functions_of_element_.emplace(atom.atomic_number, 0);
    try {
      if (is_new) entry->second = orbital_basis(job_, {{{atom.atomic_number}}}).size();
    } catch (const InputError&) {
      continue;  // The species' own record will say what its basis lacks.
    }
    count += entry->second;
  }
  return count;
}

}  // namespace oepdh::detail
