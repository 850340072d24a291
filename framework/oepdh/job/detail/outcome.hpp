#pragma once

#include <memory>
#include <mutex>
#include <optional>

#include "oepdh/derivatives/gradient.hpp"
#include "oepdh/job/detail/assembly.hpp"
#include "oepdh/job/detail/journal.hpp"
#include "oepdh/job/detail/output/field_values.hpp"

namespace oepdh::detail {

/// What a Result holds. Members refer to those above them.
struct JobOutcome {
  ResultRecord record{};
  Assembly assembly;
  std::unique_ptr<System> system;
  std::optional<Solution> solution;
  std::optional<Gradient> gradient;
  std::optional<Inversion> inversion;
  std::optional<FieldSource> fields;
  mutable std::mutex mutex;  ///< The system's caches take one thread at a time.
};

// Each throws InputError before the work starts.
void do_run(const Job& job, const ErasedPipeline& pipeline, Journal& journal, JobOutcome& outcome);
void do_scan(const Job& job, const ErasedPipeline& pipeline, Journal& journal, JobOutcome& outcome);
void do_inversion(const Job& job, const ErasedPipeline& pipeline, Journal& journal,
                  JobOutcome& outcome);
void do_assessment(const Job& job, const ErasedPipeline& pipeline, Journal& journal,
                   JobOutcome& outcome);
void do_fit(const Job& job, const ErasedPipeline& pipeline, Journal& journal, JobOutcome& outcome);
void do_diagnosis(const Job& job, const ErasedPipeline& pipeline, Journal& journal,
                  JobOutcome& outcome);
void do_potentials(const Job& job, const ErasedPipeline& pipeline, Journal& journal,
                   JobOutcome& outcome);

}  // namespace oepdh::detail
