#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "oepdh/system/molecule.hpp"

namespace oepdh {

inline constexpr int max_angular_momentum = 5;

/// 2l + 1 real solid-harmonic Gaussians, ordered m = −l … l (so p is y, z, x), each of norm 1.
struct Shell {
  int l = 0;
  std::vector<double> exponents;
  std::vector<double> coefficients;  ///< Of normalised primitives, as basis files give them.
  int atom = 0;
  Position centre{};

  [[nodiscard]] int size() const { return 2 * l + 1; }
  /// d_k in χ = S_lm(r) Σ_k d_k exp(−α_k r²), where S_l0 = r^l P_l(cos θ) and χ has norm 1.
  [[nodiscard]] std::vector<double> radial_coefficients() const;
};

/// An effective core potential (ECP): U_local(r) + Σ_lm |lm⟩ U_l(r) ⟨lm| about one atom.
struct CorePotential {
  /// coefficient · r^(power − 2) · exp(−exponent · r²), as basis files give it.
  struct Term {
    int l = 0;  ///< `local_l` marks a term of U_local.
    int power = 2;
    double exponent = 0;
    double coefficient = 0;

    bool operator==(const Term&) const = default;
  };

  int core_electrons = 0;
  int local_l = 0;  ///< One above the highest projector.
  std::vector<Term> terms{};
  int atom = 0;
  Position centre{};
};

/// The shells of one molecule, atom by atom.
struct BasisSet {
  std::string name;
  std::vector<Shell> shells;
  std::vector<std::string> warnings{};  ///< What a report must say of this set.
  std::vector<CorePotential> core_potentials{};
  /// A generated set comes with functions of its own for local potentials.
  std::vector<Shell> potential_shells{};

  /// Such a set is as dense as it can be, and nearly dependent by design.
  [[nodiscard]] bool is_generated() const { return !potential_shells.empty(); }
  [[nodiscard]] std::ptrdiff_t size() const;
  /// Each shell's first function, then size().
  [[nodiscard]] std::vector<std::ptrdiff_t> offsets() const;
};

/// One shell for each distinct exponent of each atom and angular momentum.
BasisSet uncontracted(const BasisSet& basis);

}  // namespace oepdh
