#pragma once

#include <array>
#include <functional>
#include <memory>
#include <string>

#include "oepdh/terms/options.hpp"

// An orbital-dependent term that is stated by its energy alone. terms/orbital_term.hpp makes a
// policy of one.
namespace oepdh {

/// The correlated orbitals of one spin. There may be none.
struct SpinTransitions {
  /// B^P_ia, with (ia|jb) = Σ_P B^P_ia B^P_jb, in row a + i · virtual count and column P. In memory
  /// that is a contiguous C array [P][i][a].
  const Matrix& factors;
  const Vector& occupied_energies;
  const Vector& virtual_energies;

  /// ε_a − ε_i, for each row of `factors`.
  [[nodiscard]] Vector gaps() const;
};

namespace detail {
struct ResponseShare;
}

/// What the energy is a function of. It is valid during the call.
///
/// The counts of orbitals vary from call to call. For a self-energy an occupied orbital is listed
/// among the virtual ones too, or the reverse, with tiny factors. Its gaps can then be negative, or
/// as small as 1e-7 Eh. A quadrature over frequency misses those: use integrate_response().
struct Transitions {
  std::array<SpinTransitions, 2> spins;
  bool equal_spins;                              ///< A closed shell: both refer to the same arrays.
  const System& system;                          ///< For its settings and memory.
  const detail::ResponseShare* share = nullptr;  ///< For integrate_response().
};

/// The energy's partial derivatives by one spin's arrays, with their shapes.
struct SpinDerivatives {
  Matrix by_factors;
  Vector by_occupied_energies;
  Vector by_virtual_energies;

  /// From the derivatives by SpinTransitions::gaps(), for an energy that holds no other levels.
  static SpinDerivatives from_gaps(const SpinTransitions& spin, Matrix by_factors,
                                   const Vector& by_gaps);
};

struct OrbitalEnergy {
  double energy = 0;  ///< Of both spins.
  /// Under Need::derivative. With equal spins only the first is read: the derivative by the first
  /// spin's arrays while the second's stay, which is half of that by both at once.
  std::array<SpinDerivatives, 2> derivatives{};
  Vector self_energy_parts{};  ///< integrate_response() fills it.
};

/// It must not change when orbitals of one energy are rotated among themselves, or the factors P,
/// or when the spins swap, or when an orbital is added whose factors are 0. It is called from one
/// thread at a time, and must compute in double precision.
using OrbitalEnergyFunction = std::function<OrbitalEnergy(const Transitions&, Need)>;

struct OrbitalEnergyOptions {
  std::string label;  ///< The term's name in messages.
  OrbitalChoice orbitals{};
  Interaction interaction{};
  /// The function is one call of integrate_response(). MPI ranks then share the transitions,
  /// and the self-energy comes from the same integral over frequency. Otherwise every rank
  /// evaluates the whole energy.
  bool integrates_response = false;
};

/// All that a term must give, from an OrbitalEnergyFunction: G, the self-energy, either kind of
/// denominators, the frozen core and the nuclear gradient, on any number of ranks. A partly filled
/// orbital enters to first order, or as a finite fraction among the occupied and the virtual ones.
/// Its members are those of the concept `Term`.
///
/// Make it once and keep it: it and its copies share what they cache in a Context. On first use it
/// tests the function's invariances on a few made-up orbitals, and throws PolicyError if one fails.
class OrbitalEnergyTerm {
 public:
  /// Throws InputError for options that make no sense.
  OrbitalEnergyTerm(OrbitalEnergyFunction function, OrbitalEnergyOptions options);

  [[nodiscard]] Contribution evaluate(const Context& context, Need need) const;
  /// The self-energy Σ_pp(ε_p), and with hybrid denominators the mean field's change.
  [[nodiscard]] double expectation(const Context& context, int channel, Level level) const;
  void differentiate(const Context& context, const IntegralDerivatives& derivatives) const;
  /// Of the arrays that go in and out. Add what the function itself holds.
  [[nodiscard]] double memory(const System& system, int channels) const;
  [[nodiscard]] bool reads_mean_field() const;
  [[nodiscard]] Interaction electron_interaction() const;

 private:
  class Implementation;
  std::shared_ptr<const Implementation> implementation_;
};

}  // namespace oepdh
