#pragma once

#include <map>

#include "oepdh/derivatives/detail/geometry_step.hpp"
#include "oepdh/job/detail/journal.hpp"
#include "oepdh/job/detail/store/stored_results.hpp"

BOOST_HANA_ADAPT_STRUCT(oepdh::Orbitals, coefficients, energies, occupations);
BOOST_HANA_ADAPT_STRUCT(oepdh::detail::VisitedGeometry, geometry, energy, gradient);
BOOST_HANA_ADAPT_STRUCT(oepdh::detail::HessianProbes, centre, points);

namespace oepdh::detail {

inline constexpr int geometry_state_version = 1;

/// Between one atom a row, and x, y and z of each atom in turn.
inline Vector flattened(const Matrix& atoms) { return atoms.transpose().reshaped(); }
inline Matrix by_atoms(const Vector& flat) { return flat.reshaped(3, flat.size() / 3).transpose(); }

/// The last geometry of the `path` has the `orbitals`, and is displaced along the columns of
/// `directions`. Of the `displaced` gradients, 2k is forwards along column k, and 2k + 1 backwards.
/// The `dipoles` are numbered alike.
struct GeometrySteps {
  using Dipoles = std::map<Index, Position>;
  BOOST_HANA_DEFINE_STRUCT(GeometrySteps, (std::vector<std::string>, warnings),
                           (std::vector<VisitedGeometry>, path), (Matrix, directions),
                           (std::map<Index, Vector>, displaced), (Wavefunction, orbitals),
                           (Omittable<Dipoles>, dipoles), (Omittable<HessianProbes>, probes));
};

/// What an optimisation and its frequencies have done so far, as one JSON file.
class GeometryState : public GeometrySteps {
 public:
  /// Keeps nothing when the path is empty. Throws InputError for a file that is something else, or
  /// of another molecule or method.
  GeometryState(std::string file, const Job& job, const Assembly& assembly, const System& system,
                const std::vector<PolicyInfo>& catalogue);

  /// A failure is a warning.
  void save(Journal& journal) const;
  void remove() const;

 private:
  std::string file_;
  Json inputs_;
};

}  // namespace oepdh::detail
