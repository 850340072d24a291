#pragma once

#include <optional>

#include "oepdh/solver/solve.hpp"

namespace oepdh {

/// The charge that is taken from the HOMO, or put in the LUMO, of one spin.
inline constexpr double fractional_charge = 1e-3;

/// A value is absent when its level does not exist.
struct IpEa {
  std::optional<double> ip{};  ///< (E(N − δ) − E(N)) / δ
  std::optional<double> ea{};  ///< (E(N) − E(N + δ)) / δ
  /// −(ε + Σ(ε)) at fixed orbitals, where Σ is the weighted self-energy of the terms that are
  /// added after the SCF. Also absent when one of them has no expectation value, and for an
  /// empty spin under a semilocal term.
  std::optional<double> ip_estimate{};
  std::optional<double> ea_estimate{};
};

/// For a model without local terms; the others have their IP and EA in Solution::frontier, and
/// throw InputError here. The two runs take their limit and their listeners from `options`.
IpEa fractional_ip_ea(const Model& model, const System& system, const Solution& solution,
                      const SolveOptions& options = {});

}  // namespace oepdh
