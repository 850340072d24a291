#include "oepdh/analysis/detail/charge_transfer.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "oepdh/oep/detail/fragments.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh::detail {

// 1 − Σ_A tr(Xᵀ w_A X w_A), which holds also where equal fragments share their orbitals.
Vector charge_transfer_shares(const Context& context, const Matrix& amplitudes) {
  const Fragments fragments(context.system(), context.wavefunction(),
                            numerics.oep.shared_when_touching);
  if (fragments.size() == 1) return Vector::Zero(amplitudes.cols());
  Vector shares = Vector::Ones(amplitudes.cols());
  for (Index fragment = 0; fragment < fragments.size(); ++fragment) {
    const Matrix weight = fragments.potential(Vector::Unit(fragments.size(), fragment)).matrix;
    for (Index first = 0; const Orbitals& orbitals : context.wavefunction()) {
      const Matrix holes = transform(weight, orbitals.occupied());
      const Matrix electrons = transform(weight, orbitals.virtuals());
      const Index count = electrons.rows() * holes.rows();
      for (Index k = 0; count > 0 && k < shares.size(); ++k) {
        const Matrix x =
            amplitudes.col(k).segment(first, count).reshaped(electrons.rows(), holes.rows());
        shares[k] -= inner(product(electrons, x), product(x, holes));
      }
      first += count;
    }
  }
  return shares;
}

std::optional<std::string> charge_transfer_warning(const std::vector<Excitation>& states,
                                                   const Solution& solution,
                                                   const std::string& kind) {
  // Two equal fragments can mix a local and a transferred excitation in equal parts.
  constexpr double largest_local_share = 0.4;
  std::vector<std::string> named;
  for (std::size_t k = 0; k < states.size(); ++k) {
    if (states[k].charge_transfer > largest_local_share)
      named.push_back(fmt::format("{} ({:.4f} Eh)", k + 1, states[k].energy));
  }
  if (named.empty()) return std::nullopt;
  const bool stepped =
      std::ranges::any_of(solution.oep, [](const OepDiagnostics& spin) { return spin.step > 0; });
  return fmt::format(
      "{} excitation{} {} move{} an electron between distant fragments. Such an energy is an "
      "artefact: it is only {}. Take the donor's IP less the acceptor's EA and 1/R for it, and run "
      "each fragment by itself for its own excitations",
      kind, named.size() == 1 ? "" : "s", fmt::join(named, ", "), named.size() == 1 ? "s" : "",
      stepped ? "what the step in the potential between the fragments leaves, and that step's "
                "height is a convention"
              : "the spacing of two Kohn-Sham levels, which the kernel cannot correct");
}

}  // namespace oepdh::detail
