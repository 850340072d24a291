#include "oepdh/solver/states/orbital_hessian.hpp"

#include <algorithm>
#include <cmath>

#include "oepdh/scf/detail/filling.hpp"
#include "oepdh/scf/detail/precision.hpp"
#include "oepdh/solver/detail/linearisation.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/solver/detail/solvent/reaction_field.hpp"
#include "oepdh/support/blas.hpp"
#include "oepdh/terms/detail/local_hybrid/integral.hpp"
#include "oepdh/terms/detail/two_point/integral.hpp"

namespace oepdh::detail {
namespace {

/// The preconditioner's least element, in hartree.
constexpr double least_diagonal = 0.05;
/// Occupied orbitals within this of the HOMO make the hole that the virtual orbitals feel.
constexpr double hole_depth = 0.2;

bool has_second_derivatives(const Semilocal& functional) {
  try {
    Vector point(7);
    point << 0.3, 0.2, 0.1, 0.05, 0.1, 0.4, 0.3;
    evaluate_to_second_order(functional, point);
    return true;
  } catch (const std::exception&) {
    return false;
  }
}

/// Along a rotation: one channel more where the spins turn in opposite directions.
Wavefunction rotated_by(const Wavefunction& wavefunction, double step, const SpinMatrices& rotation,
                        Rotations kind) {
  Wavefunction moved;
  for (std::size_t s = 0; s < rotation.size(); ++s)
    moved.push_back(rotated(wavefunction[s], step * rotation[s]));
  if (kind == Rotations::opposite_spins)
    moved.push_back(rotated(wavefunction[0], -step * rotation[0]));
  return moved;
}

double difference_step(const SpinMatrices& rotation) {
  return 1e-4 / (rotation.front().norm() + rotation.back().norm() + 1e-100);
}

}  // namespace

// With zᵀz = V θ² Vᵀ, each pair of an occupied and a virtual combination turns by its angle θ.
Orbitals rotated(Orbitals orbitals, const Matrix& rotation) {
  if (rotation.size() == 0) return orbitals;
  const Spectrum pairs = diagonalise(product_tn(rotation, rotation));
  const Eigen::ArrayXd angles = pairs.values.array().max(1e-40).sqrt();
  const auto of_angles = [&](const Vector& values) {
    return product_nt(pairs.vectors * values.asDiagonal(), pairs.vectors);
  };
  const Matrix sine = of_angles(angles.sin() / angles);
  const Matrix versine = of_angles(2 * ((angles / 2).sin() / angles).square());
  const Matrix taken = product(orbitals.virtuals(), rotation);
  const Matrix given = product(orbitals.occupied(), sine) + product(taken, versine);
  orbitals.coefficients.leftCols(rotation.cols()) =
      product(orbitals.occupied(), of_angles(angles.cos())) + product(taken, sine);
  orbitals.coefficients.rightCols(rotation.rows()) -= product_nt(given, rotation);
  return orbitals;
}

OrbitalHessian::OrbitalHessian(const Model& model, const Context& context, SpinMatrices fock,
                               double depth, Effort effort)
    : context_(&context),
      arithmetic_(effort == Effort::rough ? rough_arithmetic(context.system()) : Arithmetic::full) {
  for (int s = 0; s < context.channel_count(); ++s) {
    channels_.push_back({std::move(fock[s]), {}, {}});
    const Orbitals& orbitals = context.orbitals(s);
    starts_.push_back(starts_.back() + orbitals.virtual_count() * orbitals.occupied_count());
  }
  WeightedSemilocals parts;
  for (const ModelTerm* term : active_terms(model, Treatment::density_matrix)) {
    if (term->semilocal && has_second_derivatives(*term->semilocal)) {
      parts.emplace_back(term->weight, *term->semilocal);
      if (term->slot == Slot::exchange) semilocal_exchange_weight_ += term->weight;
    } else if (term->is_fock_exchange) {
      for (int s = 0; s < context.channel_count(); ++s) {
        const auto levels = channels_[s].fock.diagonal().head(context.orbitals(s).occupied_count());
        const Index deep = deep_level_count(levels, depth);
        channels_[s].exchange.emplace_back(
            term->weight, ExchangeHessian(context, s, term->interaction, deep, effort));
      }
    } else if (term->two_point) {
      two_point_terms_.push_back(term);
    } else if (!term->local_hybrid) {
      other_terms_.push_back(term);
    }
  }
  if (!parts.empty()) semilocal_ = weighted_sum(std::move(parts));
  add_local_hybrids(model, depth);
  diagonal_.resize(size());
  for (int s = 0; s < context.channel_count(); ++s) choose_frame(s);
  if (has_named_terms(model, NamedTerms::of_scf)) add_formula(model);
}

// The weights follow the energies: H z gains Σ V^k f″_kl δE_l, with δE_l = 2 Σ_spins V^l · z.
void OrbitalHessian::add_formula(const Model& model) {
  const Linearisation& point = *model.linearisation;
  formula_curvature_ = 2 * spin_degeneracy(context_->wavefunction()) * point.second_derivatives();
  named_potentials_ = Matrix::Zero(size(), point.energies.size());
  for (const ModelTerm& term : model.terms) {
    if (term.argument < 0 || term.treatment != Treatment::density_matrix) continue;
    SpinMatrices blocks = term.evaluate(*context_, Need::derivative).by_density;
    for (int s = 0; Matrix & block : blocks) {
      const Orbitals& own = context_->orbitals(s++);
      block = product_tn(own.virtuals(), product(block, own.occupied()));
    }
    named_potentials_.col(term.argument) = point.weights[term.argument] * pack(blocks);
  }
}

void OrbitalHessian::add_local_hybrids(const Model& model, double depth) {
  for (Channel& own : channels_) own.first_approximate = own.exchange.size();
  Vector weights = Vector::Zero(context_->channel_count());
  for (const ModelTerm& term : model.terms) {
    if (!is_nonlocal_hybrid(term)) continue;
    local_hybrids_.push_back(&term);
    const auto& mixing = hybrid_integral(term.local_hybrid, *context_, HybridPart::whole).mixing;
    for (Index s = 0; s < weights.size(); ++s) weights[s] += term.weight * mixing[s];
    semilocal_exchange_weight_ += term.weight * ((term.slot == Slot::exchange ? 1 : 0) - mixing[0]);
  }
  for (int s = 0; s < weights.size(); ++s) {
    if (weights[s] == 0) continue;
    const auto levels = channels_[s].fock.diagonal().head(context_->orbitals(s).occupied_count());
    channels_[s].exchange.emplace_back(
        weights[s], ExchangeHessian(*context_, s, {}, deep_level_count(levels, depth)));
  }
}

void OrbitalHessian::choose_frame(int channel) {
  const Orbitals& orbitals = context_->orbitals(channel);
  Channel& own = channels_[channel];
  const Index o = orbitals.occupied_count();
  const Index v = orbitals.virtual_count();
  own.frame = Matrix::Identity(v, v);
  if (o == 0 || v == 0) return;
  const Vector levels = own.fock.diagonal().head(o);
  const Vector in_hole = (levels.array() > levels.maxCoeff() - hole_depth).cast<double>();
  std::vector<SymmetricStack> potentials;
  Matrix response = own.fock.bottomRightCorner(v, v);
  for (const auto& [weight, exchange] : own.exchange) {
    const SymmetricStack& stack = potentials.emplace_back(exchange.orbital_potentials());
    response -= weight * transform(stack.expand(in_hole / in_hole.sum()), orbitals.virtuals());
  }
  own.frame = diagonalise(response).vectors;
  const Matrix virtuals = product(orbitals.virtuals(), own.frame);
  own.frame *= standard_signs(virtuals).asDiagonal();
  const Vector above = transform(own.fock.bottomRightCorner(v, v), own.frame).diagonal();
  for (Index i = 0; i < o; ++i) {
    Vector gaps = above.array() - levels[i];
    for (std::size_t k = 0; k < potentials.size(); ++k) {
      gaps -= own.exchange[k].first * product_in(arithmetic_, {potentials[k].matrix(i)}, {virtuals})
                                          .cwiseProduct(virtuals)
                                          .colwise()
                                          .sum()
                                          .transpose();
    }
    diagonal_.segment(starts_[channel] + i * v, v) = gaps.cwiseMax(least_diagonal);
  }
}

Vector OrbitalHessian::pack(const SpinMatrices& blocks) const {
  Vector vector(size());
  for (std::size_t s = 0; s < blocks.size(); ++s) {
    vector.segment(starts_[s], blocks[s].size()) =
        product_tn(channels_[s].frame, blocks[s]).reshaped();
  }
  return vector;
}

SpinMatrices OrbitalHessian::unpack(const Vector& vector) const {
  SpinMatrices blocks;
  for (int s = 0; s < context_->channel_count(); ++s) {
    const Eigen::Map<const Matrix> block(vector.data() + starts_[s], channels_[s].frame.cols(),
                                         context_->orbitals(s).occupied_count());
    blocks.push_back(product(channels_[s].frame, block));
  }
  return blocks;
}

SymmetricOperator OrbitalHessian::as_operator(Rotations kind, std::optional<GridUse> grid) {
  return {diagonal_,
          [this, kind, grid](const Matrix& columns) { return apply(columns, kind, grid); }};
}

// Within, a channel's rotations and images have z_ai in row a + i · virtual_count.
Matrix OrbitalHessian::apply(const Matrix& columns, Rotations kind, std::optional<GridUse> grid) {
  const Index count = columns.cols();
  SpinMatrices rotations;
  for (std::size_t s = 0; s < channels_.size(); ++s) {
    rotations.emplace_back(starts_[s + 1] - starts_[s], count);
  }
  SpinMatrices images = rotations;
  for (Index k = 0; k < count; ++k) {
    const SpinMatrices z = unpack(columns.col(k));
    for (std::size_t s = 0; s < z.size(); ++s) {
      const Matrix& fock = channels_[s].fock;
      rotations[s].col(k) = z[s].reshaped();
      images[s].col(k) = Matrix(product(fock.bottomRightCorner(z[s].rows(), z[s].rows()), z[s]) -
                                product(z[s], fock.topLeftCorner(z[s].cols(), z[s].cols())))
                             .reshaped();
    }
    const auto add = [&](double weight, const SpinMatrices& response) {
      for (std::size_t s = 0; s < z.size(); ++s)
        images[s].col(k) += weight * response[s].reshaped();
    };
    for (const ModelTerm* term : other_terms_) add(term->weight, response_of(*term, z, kind));
    for (const ModelTerm* term : local_hybrids_) {
      if (grid) add(term->weight, response_of_hybrid(*term, z, kind, *grid));
    }
    // They feel the total density alone, which opposite rotations leave as it is.
    for (const ModelTerm* term : two_point_terms_) {
      if (grid && kind == Rotations::own_spin)
        add(term->weight, two_point_couplings(*term->two_point, *context_, z));
    }
  }
  for (std::size_t s = 0; s < channels_.size(); ++s) {
    const Channel& own = channels_[s];
    for (std::size_t t = 0; t < (grid ? own.first_approximate : own.exchange.size()); ++t)
      images[s] -= own.exchange[t].first * own.exchange[t].second.apply(rotations[s]);
  }
  // Semilocal exchange takes back about half of one spin's own Coulomb response.
  add_coulomb_hessian(*context_, rotations, kind == Rotations::own_spin ? 1 : -1,
                      grid ? 0 : semilocal_exchange_weight_, images);
  if (const ReactionField* solvent = ReactionField::of(context_->system());
      solvent && kind == Rotations::own_spin)
    solvent->add_hessian(*context_, rotations, images);
  if (grid && semilocal_) add_semilocal(rotations, kind, *grid, images);

  Matrix result(size(), count);
  for (Index k = 0; k < count; ++k) {
    SpinMatrices blocks;
    for (int s = 0; s < context_->channel_count(); ++s) {
      const Orbitals& orbitals = context_->orbitals(s);
      blocks.emplace_back(
          images[s].col(k).reshaped(orbitals.virtual_count(), orbitals.occupied_count()));
    }
    result.col(k) = pack(blocks);
  }
  if (kind == Rotations::own_spin && named_potentials_.size() > 0)
    result += named_potentials_ * (formula_curvature_ * product_tn(named_potentials_, columns));
  return context_->system().agreed(std::move(result));
}

void OrbitalHessian::add_semilocal(const SpinMatrices& rotations, Rotations kind, GridUse grid,
                                   SpinMatrices& images) {
  const SemilocalKernel& kernel =
      kernels_
          .try_emplace({kind, grid}, *context_, *semilocal_, kind == Rotations::own_spin ? 1 : -1,
                       grid, arithmetic_)
          .first->second;
  std::vector<DensityChanges> changes;
  for (int s = 0; s < context_->channel_count(); ++s) {
    const Orbitals& orbitals = context_->orbitals(s);
    const Eigen::Map<const Matrix> side_by_side(rotations[s].data(), orbitals.virtual_count(),
                                                orbitals.occupied_count() * rotations[s].cols());
    changes.push_back({orbitals.occupied(), product(orbitals.virtuals(), side_by_side)});
  }
  const SpinMatrices responses = kernel.apply(changes);
  for (int s = 0; s < context_->channel_count(); ++s) {
    images[s].reshaped() += product_tn(context_->orbitals(s).virtuals(), responses[s]).reshaped();
  }
}

// By the term's respond(), or else by a central difference of its derivative.
SpinMatrices OrbitalHessian::response_of(const ModelTerm& term, const SpinMatrices& rotation,
                                         Rotations kind) const {
  const Wavefunction& wavefunction = context_->wavefunction();
  SpinMatrices changes;
  if (term.respond) {
    for (std::size_t s = 0; s < rotation.size(); ++s) {
      changes.push_back(term.respond(*context_, product(wavefunction[s].virtuals(), rotation[s]),
                                     wavefunction[s].occupied()));
    }
  } else {
    const auto derivative = [&](double step) {
      const Context moved = context_->with(rotated_by(wavefunction, step, rotation, kind));
      return term.evaluate(moved, Need::derivative).by_density;
    };
    const double step = difference_step(rotation);
    const SpinMatrices behind = derivative(-step);
    changes = derivative(step);
    for (std::size_t s = 0; s < changes.size(); ++s)
      changes[s] = (changes[s] - behind[s]) / (2 * step);
  }
  SpinMatrices blocks;
  for (std::size_t s = 0; s < rotation.size(); ++s) {
    blocks.push_back(
        product_tn(wavefunction[s].virtuals(), product(changes.at(s), wavefunction[s].occupied())));
  }
  return blocks;
}

// V_ai between the turned orbitals needs only the cheap part of V. It changes by δV + V z − z V.
SpinMatrices OrbitalHessian::response_of_hybrid(const ModelTerm& term, const SpinMatrices& rotation,
                                                Rotations kind, GridUse grid) const {
  const auto couplings = [&](double step) {
    Context moved = context_->with(rotated_by(context_->wavefunction(), step, rotation, kind));
    moved.set_float_precision(FloatPrecision::full);
    SpinMatrices blocks =
        hybrid_integral(term.local_hybrid, moved, HybridPart::occupied, grid).matrices;
    for (int s = 0; Matrix & block : blocks) {
      const Orbitals& own = moved.orbitals(s++);
      block = product_tn(own.virtuals(), product(block, own.occupied()));
    }
    return blocks;
  };
  const double step = difference_step(rotation);
  const SpinMatrices ahead = couplings(step);
  const SpinMatrices behind =
      kind == Rotations::opposite_spins ? SpinMatrices{ahead[1]} : couplings(-step);
  const HybridIntegral& here = hybrid_integral(term.local_hybrid, *context_, HybridPart::whole);
  SpinMatrices blocks;
  for (int s = 0; s < context_->channel_count(); ++s) {
    const Orbitals& own = context_->orbitals(s);
    const Matrix& z = rotation[s];
    blocks.emplace_back((ahead[s] - behind[s]) / (2 * step) -
                        product(transform(here.matrices[s], own.virtuals()), z) +
                        product(z, transform(here.matrices[s], own.occupied())));
  }
  return blocks;
}

}  // namespace oepdh::detail
