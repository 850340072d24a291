#pragma once

#include <optional>

#include "oepdh/analysis/density.hpp"
#include "oepdh/analysis/ip_ea.hpp"
#include "oepdh/job/job.hpp"

namespace oepdh::detail {

/// A solution with what `run` and `scan` may derive from it.
struct Properties {
  const Solution& solution;
  std::optional<IpEa> fractional{};
  std::optional<Density> relaxed{};
};

/// What --relaxed asks for; nothing where that is the determinant's density. So it is too, with a
/// warning, for an OEP whose response is not known and to which nothing is added.
std::optional<Density> requested_density(const Model& model, const System& system,
                                         const Solution& solution,
                                         std::vector<std::string>& warnings);

inline constexpr std::string_view needs_whole_electrons =
    "needs whole numbers of electrons, with no more beta than alpha";

/// Throws InputError, with this reason, for a job that asks for derivatives or for stored orbitals.
void require_energy_alone(const Job& job, std::string_view reason);

/// Throws InputError when the job asks for a property that the model cannot give.
void check_properties(const Model& model, const Job& job);

}  // namespace oepdh::detail
