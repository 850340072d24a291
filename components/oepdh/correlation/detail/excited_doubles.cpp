#include "oepdh/correlation/detail/excited_doubles.hpp"

#include <algorithm>

#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/parallel.hpp"

namespace oepdh::detail {
namespace {

/// One channel. Its arrays over transitions have the row a + i · virtuals.
struct RespondingSpin {
  const Orbitals& orbitals;
  const Matrix& factors;  ///< B^P_ai
  const Matrix& holes;    ///< B^P_ij
  Index frozen;
  Index occupied;
  Index virtuals;
  Matrix amplitudes;  ///< b_ai of one spin, 0 for frozen i, with a column for each state.

  [[nodiscard]] MatrixView of(const Matrix& array, Index i) const {
    return array.middleRows(i * virtuals, virtuals);
  }
  [[nodiscard]] Matrix state(Index k) const {
    return amplitudes.col(k).reshaped(virtuals, occupied);
  }
  [[nodiscard]] Vector gaps(Index i) const {
    return orbitals.energies.tail(virtuals).array() - orbitals.energies[i];
  }
};

/// ε_a + ε_b − ε_i − ε_j, by a and b.
Eigen::ArrayXXd pair_gaps(const RespondingSpin& first, Index i, const RespondingSpin& second,
                          Index j) {
  return first.gaps(i).replicate(1, second.virtuals).rowwise() + second.gaps(j).transpose();
}

class DoublesCorrection {
 public:
  DoublesCorrection(const CorrelatedOrbitals& orbitals, const Interaction& interaction,
                    SpinScaling weights, const ExcitedStates& states)
      : context_(orbitals.context(interaction)),
        factors_(context_.system().repulsion(interaction)),
        weights_(weights),
        states_(states) {
    for (int s = 0; s < context_.channel_count(); ++s) {
      const Orbitals& own = context_.orbitals(s);
      const Index o = own.occupied_count();
      const Index v = own.virtual_count();
      RespondingSpin spin{own,
                          context_.occupied_virtual(s, interaction),
                          context_.occupied_occupied(s, interaction),
                          std::min(orbitals.frozen(), o),
                          o,
                          v,
                          states.amplitudes[s] / std::sqrt(degeneracy())};
      const Matrix& rotation = orbitals.rotation(s);
      for (Index k = 0; k < states.energies.size(); ++k) {
        spin.amplitudes.col(k) = product_tn(rotation.bottomRightCorner(v, v),
                                            product(spin.state(k), rotation.topLeftCorner(o, o)))
                                     .reshaped();
      }
      spin.amplitudes.topRows(spin.frozen * v).setZero();
      spins_.push_back(std::move(spin));
    }
  }

  [[nodiscard]] Vector total() const {
    Vector sum = Vector::Zero(states_.energies.size());
    for (const RespondingSpin& spin : spins_) sum += degeneracy() * through_ground_state(spin);
    for (Index k = 0; k < sum.size(); ++k) {
      SpinMatrices changed;
      for (const RespondingSpin& spin : spins_) changed.push_back(changed_factors(spin, k));
      for (std::size_t s = 0; s < spins_.size(); ++s) {
        for (std::size_t t = 0; t <= s; ++t)
          sum[k] += excited_pairs(s, t, changed, states_.energies[k]);
      }
    }
    return sum;
  }

 private:
  [[nodiscard]] double degeneracy() const { return spin_degeneracy(context_.wavefunction()); }
  [[nodiscard]] bool is_closed() const { return spins_.size() == 1; }

  /// V^P_ai = Σ_c B^P_ac b_ci − Σ_k b_ak B^P_ki
  [[nodiscard]] Matrix changed_factors(const RespondingSpin& spin, Index k) const {
    if (spin.factors.size() == 0) return spin.factors;
    const Matrix state = spin.state(k);
    const Matrix holes = spin.holes.reshaped(spin.occupied, spin.occupied * spin.holes.cols());
    return factors_.transform(spin.orbitals.virtuals(), product(spin.orbitals.virtuals(), state)) -
           product(state, holes).reshaped(spin.factors.rows(), spin.factors.cols());
  }

  /// −¼ Σ u² / (Δ − ω), with u_aibj the antisymmetrised V_ai · B_bj + B_ai · V_bj.
  [[nodiscard]] double excited_pairs(std::size_t s, std::size_t t, const SpinMatrices& changed,
                                     double energy) const {
    const RespondingSpin& first = spins_[s];
    const RespondingSpin& second = spins_[t];
    Vector sums = Vector::Zero(first.occupied);
    parallel_for(first.occupied - first.frozen, [&](Index active, int /*thread*/) {
      const Index i = first.occupied - 1 - active;
      for (Index j = second.frozen; j < (s == t ? i + 1 : second.occupied); ++j) {
        const Eigen::ArrayXXd left =
            product_nt(first.of(changed[s], i), second.of(second.factors, j));
        const Eigen::ArrayXXd right =
            product_nt(first.of(first.factors, i), second.of(changed[t], j));
        const Eigen::ArrayXXd gaps = pair_gaps(first, i, second, j) - energy;
        const double count = s == t && i != j ? 2 : 1;
        if (s == t) {
          const Eigen::ArrayXXd both = left + right;
          sums[i] -= count * degeneracy() * weights_.same / 2 *
                     (both * (both - both.transpose()) / gaps).sum();
        }
        if (s != t || is_closed())
          sums[i] -= count * weights_.opposite *
                     ((left + states_.beta_sign * right).square() / gaps).sum();
      }
    });
    return sums.sum();
  }

  /// y_ai = Σ ⟨ij‖ab⟩ b_bj
  [[nodiscard]] Matrix coupled(const RespondingSpin& spin, Index k) const {
    Vector charges = Vector::Zero(factors_.size());
    for (const RespondingSpin& other : spins_)
      charges += product_tn(other.factors, other.amplitudes.col(k));
    if (is_closed()) charges *= 1 + states_.beta_sign;
    Matrix result = product(spin.factors, charges).reshaped(spin.virtuals, spin.occupied);
    const Matrix state = spin.state(k);
    for (Index p = 0; p < spin.factors.cols(); ++p) {
      const Eigen::Map<const Matrix> factor(spin.factors.col(p).data(), spin.virtuals,
                                            spin.occupied);
      result -= product(factor, product_tn(state, factor));
    }
    return result;
  }

  /// With the ground state's amplitudes t, Γ^P_ai = Σ t_aibj B^P_bj and z_ai = Σ t_aibj b_bj, it is
  /// z · y − Σ (b bᵀ)_ab Γ^P_aj B^P_bj − Σ (bᵀ b)_ij Γ^P_bi B^P_bj.
  [[nodiscard]] Vector through_ground_state(const RespondingSpin& spin) const {
    Vector sums = Vector::Zero(states_.energies.size());
    if (spin.factors.size() == 0) return sums;
    Matrix contracted = Matrix::Zero(spin.factors.rows(), spin.factors.cols());
    Matrix driven = Matrix::Zero(spin.factors.rows(), sums.size());
    parallel_for(spin.occupied - spin.frozen, [&](Index active, int /*thread*/) {
      const Index i = spin.frozen + active;
      for (const RespondingSpin& other : spins_) {
        for (Index j = other.frozen; j < other.occupied; ++j) {
          const Matrix plain =
              -product_nt(spin.of(spin.factors, i), other.of(other.factors, j)).array() /
              pair_gaps(spin, i, other, j);
          const bool is_same = &other == &spin;
          const Matrix same = is_same ? Matrix(weights_.same * (plain - plain.transpose()))
                                      : Matrix::Zero(plain.rows(), plain.cols());
          const Matrix opposite = (is_same && !is_closed() ? 0 : weights_.opposite) * plain;
          contracted.middleRows(i * spin.virtuals, spin.virtuals) +=
              product(same + opposite, other.of(other.factors, j));
          driven.middleRows(i * spin.virtuals, spin.virtuals) +=
              product(same + states_.beta_sign * opposite, other.of(other.amplitudes, j));
        }
      }
    });
    Matrix particles = Matrix::Zero(spin.virtuals, spin.virtuals);
    Matrix holes = Matrix::Zero(spin.occupied, spin.occupied);
    for (Index p = 0; p < contracted.cols(); ++p) {
      const Eigen::Map<const Matrix> left(contracted.col(p).data(), spin.virtuals, spin.occupied);
      const Eigen::Map<const Matrix> right(spin.factors.col(p).data(), spin.virtuals,
                                           spin.occupied);
      particles += product_nt(left, right);
      holes += product_tn(left, right);
    }
    for (Index k = 0; k < sums.size(); ++k) {
      const Matrix state = spin.state(k);
      sums[k] = driven.col(k).dot(coupled(spin, k).reshaped()) - inner(gram(state), particles) -
                inner(product_tn(state, state), holes);
    }
    return sums;
  }

  const Context& context_;
  const SymmetricStack& factors_;
  SpinScaling weights_;
  const ExcitedStates& states_;
  std::vector<RespondingSpin> spins_;
};

}  // namespace

Vector doubles_correction(const CorrelatedOrbitals& orbitals, const Interaction& interaction,
                          SpinScaling weights, const ExcitedStates& states) {
  return DoublesCorrection(orbitals, interaction, weights, states).total();
}

}  // namespace oepdh::detail
