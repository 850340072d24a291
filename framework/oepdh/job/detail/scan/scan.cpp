#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>

#include "oepdh/io/curve.hpp"
#include "oepdh/job/detail/outcome.hpp"
#include "oepdh/job/detail/output/outputs.hpp"
#include "oepdh/job/detail/parallel/ranks.hpp"
#include "oepdh/job/detail/records/json.hpp"
#include "oepdh/job/detail/scan/scan_table.hpp"
#include "oepdh/job/detail/scan/scan_worker.hpp"
#include "oepdh/job/detail/scan/straight_line.hpp"
#include "oepdh/job/detail/store/digests.hpp"
#include "oepdh/job/detail/store/scan_state.hpp"
#include "oepdh/job/detail/store/stored_results.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

/// Beside the first output that is a file, unless the job names a checkpoint.
std::string implicit_state_path(const Job& job) {
  if (!job.checkpoint.empty()) return "";
  return state_path_beside({job.files.csv, job.files.json, job.files.plot, job.files.output});
}

/// A task for a rank: the points from `first` up to `end`. A relaxed scan goes on from `geometry`.
struct PointRange {
  BOOST_HANA_DEFINE_STRUCT(PointRange, (std::size_t, first), (std::size_t, end),
                           (std::string, geometry));
};

struct SolvedPoint {
  BOOST_HANA_DEFINE_STRUCT(SolvedPoint, (std::size_t, number), (PointOutcome, outcome));
};

/// What the root rank keeps of a scan.
class ScanCollector {
 public:
  ScanCollector(const ScanPlan& plan, const Job& job, Journal& journal,
                const std::vector<PolicyInfo>& catalogue)
      : plan_(plan),
        files_(job.files),
        journal_(journal),
        implicit_state_(implicit_state_path(job)),
        state_path_(job.checkpoint.empty() ? implicit_state_ : job.checkpoint),
        state_(state_path_),
        digests_(point_digests(plan, job, catalogue)),
        points_(plan.size()),
        is_finished_(plan.size()) {
    if (!job.reference_curve.empty()) {
      const EnergyCurve curve = load_energy_curve(job.reference_curve);
      reference_ = ReferenceCurve{std::filesystem::path(job.reference_curve).stem(),
                                  curve.positions, curve.energies};
    }
    if (state_path_.empty()) return;
    resume(job, point_digests_of_first_release(plan, job, catalogue));
    journal.resumable_from(state_path_);
  }

  /// The open points as PointRanges. A series is cut only to keep several ranks busy.
  [[nodiscard]] std::vector<std::string> open_ranges(int ranks) const {
    const std::size_t open = plan_.size() - finished_;
    const std::size_t longest = ranks == 1 ? open : std::max<std::size_t>(2, open / 2 / ranks);
    std::vector<std::string> tasks;
    for (std::size_t first = 0, end = 1; first < plan_.size(); first = end++) {
      if (is_finished_[first]) continue;
      while (end % plan_.series_length() != 0 && !is_finished_[end] && end - first < longest) ++end;
      std::string geometry;
      for (std::size_t before = first - first % plan_.series_length(); before < first; ++before)
        geometry = points_[before].outcome.geometry.value_or(geometry);
      tasks.push_back(encode(PointRange{first, end, geometry}));
    }
    return tasks;
  }

  void collect(std::size_t point, const PointOutcome& outcome) {
    const bool is_error = outcome.status == SolveStatus::error;
    try {
      if (!is_error) state_.add(digests_.at(point), outcome);
    } catch (const std::runtime_error& error) {
      journal_.warn("cannot save finished points in '{}': {}", state_path_, error.what());
    }
    enter(point, outcome);
    const int iterations = outcome.solution.iterations.value_or(0);
    journal_.say("point {}/{}  {}: {}{}", finished_, plan_.size(), point_label(points_[point]),
                 name_of(outcome.status),
                 is_error ? "" : fmt::format(" after {} iterations", iterations));
    journal_.report("scan", static_cast<double>(finished_ - resumed_) /
                                static_cast<double>(plan_.size() - resumed_));
  }

  void finish(ResultRecord& result) {
    pass_on_warnings();
    add_failures(result);
    const ScanRecord& scan = result.scan.emplace(take_record());
    const std::string frames = format_scan_frames(scan.points);
    write_tables(
        result, files_, journal_,
        {{"--csv", files_.csv, [&] { return format_scan_csv(scan.points); }},
         {"--output", frames.empty() ? "" : files_.output, [&] { return std::string(frames); }}});
    // After an error the state stays, so that the mended job computes only what is missing.
    if (!result.errors.empty() && !is_convergence_failure(result.errors.front().kind)) return;
    std::error_code ignored;
    std::filesystem::remove(implicit_state_, ignored);
  }

 private:
  void resume(const Job& job, const std::vector<std::string>& old_digests) {
    std::size_t early = 0;
    std::size_t released = 0;
    std::size_t doubted = 0;
    for (std::size_t point = 0; point < plan_.size(); ++point) {
      const StoredPoint* saved = state_.find(digests_[point]);
      const bool is_early = !saved && !old_digests.empty();
      if (is_early) saved = state_.find(old_digests[point]);
      if (!saved) continue;
      if (!still_holds(saved->code, saved->point.status == SolveStatus::converged,
                       plan_.assemble(point), job, plan_.molecule(point).molecule)) {
        ++doubted;
        continue;
      }
      if (written_by(saved->code) == WrittenBy::other_release) ++(is_early ? early : released);
      enter(point, saved->point);
    }
    resumed_ = finished_;
    if (doubted > 0) {
      journal_.say("{} points in '{}' are solved again, for oepdh's code has changed", doubted,
                   state_path_);
    }
    if (resumed_ == 0) return;
    journal_.say("resumed: {} of {} points are in '{}'", resumed_, plan_.size(), state_path_);
    warn_of_old_points(early,
                       "an early build of oepdh 0.1.0, which could stop on a saddle point, freeze "
                       "valence orbitals or fit correlation poorly");
    warn_of_old_points(
        released, "another release of oepdh, and miss any change that you have made to its code");
  }

  void warn_of_old_points(std::size_t count, std::string_view maker) {
    if (count == 0) return;
    journal_.warn("{} of the points are from {}; to compute them again, move '{}' away", count,
                  maker, state_path_);
  }

  /// Each text once, with the points that it is about.
  void pass_on_warnings() const {
    OrderedMap<std::vector<std::string>> labels;
    for (const ScanPoint& point : points_) {
      if (!point.outcome.warnings) continue;
      for (const std::string& text : *point.outcome.warnings)
        labels[text].push_back(point_label(point));
    }
    for (const auto& [text, named] : labels)
      journal_.warn("{}: {}", fmt::join(first_names(named, 5, "more points"), "; "), text);
  }

  void enter(std::size_t point, const PointOutcome& outcome) {
    const ScanMolecule& entry = plan_.molecule(point);
    points_[point] = {entry.label, entry.molecule.title, plan_.recipe_label(point), {}, {}, {},
                      outcome};
    if (entry.electrons) points_[point].electrons = *entry.electrons;
    for (std::size_t axis = 0; const std::string& value : plan_.values(point)) {
      const std::optional<double> number = parse_real(value);
      points_[point].values[plan_.axes()[axis++].key] = number ? Formula(*number) : value;
    }
    is_finished_[point] = true;
    ++finished_;
  }

  void add_failures(ResultRecord& result) const {
    result.converged =
        std::ranges::all_of(points_, [](auto& one) { return one.outcome.converged; });
    std::vector<JobError> failures;
    for (const ScanPoint& point : points_) {
      if (const PointOutcome& own = point.outcome; !own.errors.empty())
        failures.push_back({own.errors.front().kind, point_label(point) + ": " + own.message});
    }
    journal_.add_failures(result, failures);
  }

  ScanRecord take_record() {
    ScanRecord scan{{}, std::move(points_), {}, {}, {}, reference_};
    std::vector<std::string> variables;
    std::vector<std::string> electron_keys;
    for (const ScanAxis& axis : plan_.axes()) {
      scan.vary.push_back(axis.key);
      if (axis.kind != AxisKind::recipe)
        (axis.kind == AxisKind::geometry || axis.kind == AxisKind::frozen ? variables
                                                                          : electron_keys)
            .push_back(axis.key);
    }
    if (!variables.empty()) scan.geometry_variables = variables;
    if (!electron_keys.empty()) add_deviations(scan.points, electron_keys);
    for (std::size_t point = 0; point < plan_.per_molecule(); ++point) {
      std::string& toml = scan.recipes[plan_.recipe_label(point)];
      if (toml.empty()) toml = format_recipe(plan_.assemble(point).source);
    }
    for (std::size_t point = 0; point < plan_.size(); point += plan_.per_molecule()) {
      const ScanMolecule& entry = plan_.molecule(point);
      if (!entry.failure) scan.molecules[entry.label] = format_xyz(entry.molecule);
    }
    return scan;
  }

  const ScanPlan& plan_;
  const OutputFiles& files_;
  Journal& journal_;
  std::string implicit_state_;
  std::string state_path_;
  ScanState state_;
  std::vector<std::string> digests_;
  std::vector<ScanPoint> points_;
  std::vector<bool> is_finished_;
  Omittable<ReferenceCurve> reference_;
  std::size_t finished_ = 0;
  std::size_t resumed_ = 0;
};

std::string inputs_text(const ScanPlan& plan, const Job& job) {
  std::string text;
  for (std::size_t point = 0; point < plan.per_molecule(); ++point)
    text += inputs_digest(plan.assemble(point).resolved, job);
  for (std::size_t point = 0; point < plan.size(); point += plan.per_molecule())
    text += molecule_digest(plan.molecule(point).molecule);
  return text;
}

}  // namespace

void do_scan(const Job& job, const ErasedPipeline& pipeline, Journal& journal,
             JobOutcome& outcome) {
  const Ranks ranks(job.use_mpi);
  const SystemMaker maker = sharing_machine(ranks, job, journal);
  const ScanPlan plan(pipeline, job, journal);
  if (ranks.size() > 1) ranks.require_same_inputs(inputs_text(plan, job));
  ScanWorker worker(plan, maker, job, journal);

  std::optional<ScanCollector> collector;
  if (ranks.is_root()) {
    check_job_outputs(job, plan.inputs(), {implicit_state_path(job)});
    collector.emplace(plan, job, journal, pipeline.catalogue);
  }
  journal.report("scan", 0);
  ranks.share(
      collector ? collector->open_ranges(job.freeze.empty() ? ranks.size() : 1)
                : std::vector<std::string>{},
      [&](const std::string& task, const Ranks::Deliver& deliver) {
        const auto range = decode<PointRange>(task);
        worker.relax_from(range.geometry);
        for (std::size_t point = range.first; point < range.end; ++point)
          deliver(encode(SolvedPoint{point, worker.compute(point)}));
      },
      [&](const std::string& text) {
        const auto solved = decode<SolvedPoint>(text);
        if (collector) collector->collect(solved.number, solved.outcome);
      });
  if (!collector) return journal.add_footer(outcome.record);
  outcome.record.ranks = ranks.size();
  collector->finish(outcome.record);
}

}  // namespace oepdh::detail
