#pragma once

#include <boost/hana/adapt_struct.hpp>

#include "oepdh/job/detail/records/members.hpp"
#include "oepdh/scf/system.hpp"
#include "oepdh/solver/solve.hpp"

BOOST_HANA_ADAPT_STRUCT(oepdh::Solvent, permittivity, name);
BOOST_HANA_ADAPT_STRUCT(oepdh::Shell, atom, l, exponents, coefficients);
BOOST_HANA_ADAPT_STRUCT(oepdh::CorePotential::Term, l, power, exponent, coefficient);
BOOST_HANA_ADAPT_STRUCT(oepdh::CorePotential, atom, local_l, terms);

namespace oepdh::detail {

template <>
inline constexpr auto enum_names<Accuracy> = std::array{"fast", "default", "tight"};

template <>
inline constexpr auto enum_names<StabilityMode> = std::array{"follow", "check", "off"};

struct AtomRecord {
  BOOST_HANA_DEFINE_STRUCT(AtomRecord, (std::string, symbol), (Position, position), (bool, ghost),
                           (int, core_electrons));
};

/// The charge and the electrons are integers where they can be.
struct MoleculeRecord {
  BOOST_HANA_DEFINE_STRUCT(MoleculeRecord, (std::string, title), (Json, charge),
                           (int, multiplicity), (Json, electrons),
                           (Omittable<Electrons>, electrons_by_spin),
                           (std::vector<AtomRecord>, atoms));
};

struct BasisRecord {
  BOOST_HANA_DEFINE_STRUCT(BasisRecord, (std::string, name), (Index, functions), (Index, orbitals),
                           (std::vector<Shell>, shells),
                           (Omittable<std::vector<CorePotential>>, core_potentials));
};

struct FittingBasisRecord {
  BOOST_HANA_DEFINE_STRUCT(FittingBasisRecord, (std::string, name), (Index, functions));
};

struct SettingsRecord {
  BOOST_HANA_DEFINE_STRUCT(SettingsRecord, (Accuracy, accuracy),
                           (std::optional<FittingBasisRecord>, density_fit), (std::size_t, memory),
                           (Position, field), (Omittable<Solvent>, solvent));
};

/// What a run or an inversion was given.
struct SystemRecord {
  BOOST_HANA_DEFINE_STRUCT(SystemRecord, (MoleculeRecord, molecule), (BasisRecord, basis),
                           (SettingsRecord, settings));
};

SystemRecord system_record(const System& system, const std::optional<Electrons>& electrons = {});

}  // namespace oepdh::detail
