#include "oepdh/scf/detail/memory.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "oepdh/integrals/detail/shell_pairs.hpp"
#include "oepdh/scf/detail/precision.hpp"
#include "oepdh/support/detail/process_limits.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/machine.hpp"

namespace oepdh::detail {
namespace {

constexpr double program_bytes = 80e6;

/// The counts that the arrays' sizes follow.
struct Dimensions {
  explicit Dimensions(const System& system)
      : functions(static_cast<double>(system.basis().size())),
        occupied(system.molecule().spin_counts()[0]),
        products(static_cast<double>(count_products(system.basis(), integral_screening(system)))) {
    if (const auto& fitting = system.settings().fitting_basis) {
      factors = static_cast<double>(fitting->size());
    } else {
      // A Cholesky decomposition takes about two vectors a function for each digit.
      const double threshold = precision_of(system).cholesky;
      factors = std::min(products, 2 * (-std::log10(threshold) - 0.5) * functions);
    }
    for (const Shell& shell : system.basis().shells) {
      primitives = std::max(primitives, shell.exponents.size());
    }
  }

  double functions;
  double occupied;
  double products;
  double factors = 0;
  std::size_t primitives = 1;
};

const Dimensions& dimensions_of(const System& system) {
  return system.cached(cache_key<Dimensions>(), [&] { return Dimensions(system); });
}

double batch_bytes(const System& system, double allowed) {
  const double pairs =
      static_cast<double>(system.basis().size()) * system.molecule().spin_counts()[0];
  return std::min({allowed / 16, 256e6, 2 * sizeof(double) * pairs * pairs});
}

/// The last job that was admitted.
Workload& running_workload(const System& system) {
  return *system.cached(cache_key<Workload>(), [] { return std::make_shared<Workload>(); });
}

/// The batches and the integral cache grow with what is allowed.
double needed_bytes(const System& system, const Workload& work, double allowed) {
  const Dimensions& n = dimensions_of(system);
  const double square = n.functions * n.functions;
  const double half = n.functions * n.occupied;         // For each matrix of a stack.
  const double own = n.factors / system.team().size();  // The factors that this rank holds.
  const double stored = work.interactions * (n.products * own + n.factors * n.factors);

  double solving =
      work.channels * (work.interactions * half * own + (50.0 + 3 * thread_count()) * square);
  if (work.term_bytes > 0) {
    solving +=
        (work.term_bytes + batch_bytes(system, allowed) - batch_memory(system)) / sizeof(double);
  }
  if (work.local_potential) {
    solving += 2 * n.factors * n.factors + (work.term_bytes > 0 ? 0 : half * own);
    solving += n.products * n.functions / system.team().size();
    solving += 2 * half * n.functions;
  }
  double factorising = 2 * n.factors * n.factors;
  if (!system.settings().fitting_basis) {
    factorising = std::min(allowed / 8 / sizeof(double), n.products * own) +
                  n.products * std::min(n.products, 400.0) +
                  static_cast<double>(thread_count() * engine_bytes(n.primitives)) / sizeof(double);
  }
  // Ranks compute the factors by rows, and then trade them for columns.
  if (!system.team().is_alone()) factorising = std::max(factorising, n.products * own);
  const double grids = 4e6 * static_cast<double>(system.molecule().atoms.size());
  return program_bytes + grids + sizeof(double) * (stored + std::max(solving, factorising));
}

std::string in_bytes(double bytes) {
  return bytes < 1e9 ? fmt::format("{:.0f} MB", std::ceil(bytes / 1e6))
                     : fmt::format("{:.1f} GB", std::ceil(bytes / 1e8) / 10);
}

}  // namespace

double usual_term_memory(const System& system, int channels, bool local) {
  return (local ? 2 * channels + 1 : channels) * half_transform_memory(system) +
         batch_memory(system);
}

void require_memory(const System& system, const Workload& workload) {
  running_workload(system) = workload;
  const auto allowed = static_cast<double>(system.settings().memory);
  double needed = needed_bytes(system, workload, allowed);
  if (needed <= allowed) return;
  for (int step = 0; step < 8; ++step) needed = needed_bytes(system, workload, needed);
  if (const auto left = address_space_left(); left && 0.75 * static_cast<double>(*left) < needed) {
    throw InputError(
        "this job needs about {} of memory, and ulimit leaves {} beside the libraries; "
        "raise ulimit -v, or lower OMP_NUM_THREADS",
        in_bytes(needed), in_bytes(0.75 * static_cast<double>(*left)));
  }
  throw InputError(
      "this job needs about {} of memory and may use {}; raise --memory, or lower the need with "
      "{}a smaller basis{}",
      in_bytes(needed), in_bytes(allowed),
      system.settings().fitting_basis ? "" : "--density-fit, --accuracy fast or ",
      workload.local_potential ? ", or a recipe without a local potential" : "");
}

double table_memory(const System& system, const Interaction& interaction) {
  return (interaction.range == Range::full ? 0.45 : 0.1) * spare_memory(system);
}

}  // namespace oepdh::detail

namespace oepdh {

double half_transform_memory(const System& system) {
  const auto& n = detail::dimensions_of(system);
  return sizeof(double) * n.functions * n.occupied * n.factors / system.team().size();
}

double batch_memory(const System& system) {
  return detail::batch_bytes(system, static_cast<double>(system.settings().memory));
}

double spare_memory(const System& system) {
  // Tables outlive a job, so they leave room for a later one with second-order correlation.
  detail::Workload work = detail::running_workload(system);
  work.term_bytes = std::max(
      work.term_bytes, detail::usual_term_memory(system, work.channels, work.local_potential));
  const auto allowed = static_cast<double>(system.settings().memory);
  return std::max(0.0, allowed - detail::needed_bytes(system, work, allowed));
}

double memory_beside_tables(const System& system) { return 0.45 * spare_memory(system); }

}  // namespace oepdh
