#include "oepdh/solver/detail/solvent/cavity.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "oepdh/grid/detail/lebedev.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/units.hpp"

namespace oepdh::detail {
namespace {

// Bondi, J. Phys. Chem. 68, 441 (1964), with hydrogen's of Rowland and Taylor, and the main-group
// elements that he left out from Mantina et al., J. Phys. Chem. A 113, 5806 (2009).
constexpr double bondi_radii[] = {
    1.1,  1.4,  1.82, 1.53, 1.92, 1.7,  1.55, 1.52, 1.47, 1.54, 2.27, 1.73, 1.84, 2.1,  1.8,  1.8,
    1.75, 1.88, 2.75, 2.31, 0,    0,    0,    0,    0,    0,    0,    1.63, 1.4,  1.39, 1.87, 2.11,
    1.85, 1.9,  1.85, 2.02, 3.03, 2.49, 0,    0,    0,    0,    0,    0,    0,    1.63, 1.72, 1.58,
    1.93, 2.17, 2.06, 2.06, 1.98, 2.16, 3.43, 2.49, 0,    0,    0,    0,    0,    0,    0,    0,
    0,    0,    0,    0,    0,    0,    0,    0,    0,    0,    0,    0,    0,    1.75, 1.66, 1.55,
    1.96, 2.02, 2.07, 1.97, 2.02, 2.2,  3.48, 2.83, 0,    0,    0,    1.86};

constexpr int sphere_degree = 29;
constexpr double sphere_points = 302;
/// With it, those points give Born's energy exactly: Gregersen and York, J. Chem. Phys. 122, 194110
/// (2005).
constexpr double width_factor = 4.90498088169;

/// How far a point at this distance from a sphere's centre is out of it, from 0 to 1, and the
/// derivative of that.
std::pair<double, double> switching(double distance, double radius) {
  const double width = std::sqrt(14 / sphere_points);
  const double inside = 0.5 + 1 / width - std::sqrt(1 / (width * width) - 1.0 / 28);
  const double x = std::clamp((distance / radius - 1) / width + inside, 0.0, 1.0);
  return {x * x * x * (10 - 15 * x + 6 * x * x), 30 * x * x * (1 - x) * (1 - x) / (width * radius)};
}

/// erf(√α r) / r
double smeared_coulomb(double exponent, double r) {
  const double x = std::sqrt(exponent) * r;
  if (x < 1e-6) return 2 * std::numbers::inv_sqrtpi * std::sqrt(exponent);
  return (x > 6 ? 1 : std::erf(x)) / r;
}

/// Its gradient by the vector r.
Eigen::RowVector3d smeared_coulomb_gradient(double exponent, const Eigen::RowVector3d& apart) {
  const double square = apart.squaredNorm();
  if (exponent * square < 1e-10) return Eigen::RowVector3d::Zero();
  const double peak =
      exponent * square > 40 ? 0 : smeared_coulomb(exponent, 0) * std::exp(-exponent * square);
  return (peak - smeared_coulomb(exponent, std::sqrt(square))) / square * apart;
}

}  // namespace

std::optional<double> van_der_waals_radius(int atomic_number) {
  if (atomic_number > std::ssize(bondi_radii) || bondi_radii[atomic_number - 1] == 0) return {};
  return bondi_radii[atomic_number - 1];
}

Cavity::Cavity(const Molecule& molecule) : atoms_(molecule.atoms) {
  for (const Atom& atom : atoms_) {
    const double radius =
        van_der_waals_radius(atom.atomic_number).value_or(numerics.cavity.unknown_radius);
    radii_.push_back(atom.ghost ? 0 : numerics.cavity.radius_scale * radius / angstrom_per_bohr);
  }
  const std::vector<AngularPoint> sphere = lebedev_rule(sphere_degree);
  points_.resize(std::ssize(atoms_) * std::ssize(sphere), 3);
  exponents_.resize(points_.rows());
  for (Index a = 0; a < std::ssize(atoms_); ++a) {
    if (atoms_[a].ghost) continue;
    for (const auto& [direction, weight] : sphere) {
      const Index k = std::ssize(owners_);
      for (int axis = 0; axis < 3; ++axis)
        points_(k, axis) = atoms_[a].position[axis] + radii_[a] * direction[axis];
      exponents_[k] = std::pow(width_factor / radii_[a], 2) / (4 * std::numbers::pi * weight);
      double exposure = 1;
      for (Index b = 0; b < std::ssize(atoms_); ++b) {
        if (b != a && !atoms_[b].ghost)
          exposure *= switching(from_atom(k, b).norm(), radii_[b]).first;
      }
      if (exposure < numerics.cavity.least_exposure) continue;
      owners_.push_back(a);
      exposures_.push_back(exposure);
    }
  }
  points_.conservativeResize(std::ssize(owners_), 3);
  exponents_.conservativeResize(size());
}

Eigen::RowVector3d Cavity::from_atom(Index point, Index atom) const {
  return points_.row(point) - Eigen::RowVector3d(atoms_[atom].position.data());
}

double Cavity::self_repulsion(Index point) const {
  return smeared_coulomb(exponents_[point] / 2, 0) / exposures_[point];
}

double Cavity::pair_exponent(Index k, Index l) const {
  return exponents_[k] * exponents_[l] / (exponents_[k] + exponents_[l]);
}

Matrix Cavity::repulsion() const {
  Matrix matrix(size(), size());
  parallel_for(size(), [&](Index l, int /*thread*/) {
    for (Index k = 0; k < size(); ++k)
      matrix(k, l) = smeared_coulomb(pair_exponent(k, l), (points_.row(k) - points_.row(l)).norm());
    matrix(l, l) = self_repulsion(l);
  });
  return matrix;
}

Matrix Cavity::repulsion_gradient(const Vector& a, const Vector& b) const {
  Matrix gradient = Matrix::Zero(std::ssize(atoms_), 3);
  const auto add = [&](Index point, Index atom, const Eigen::RowVector3d& part) {
    gradient.row(owners_[point]) += part;
    gradient.row(atom) -= part;
  };
  for (Index k = 0; k < size(); ++k) {
    for (Index l = 0; owners_[l] < owners_[k]; ++l) {
      add(k, owners_[l],
          (a[k] * b[l] + a[l] * b[k]) *
              smeared_coulomb_gradient(pair_exponent(k, l), points_.row(k) - points_.row(l)));
    }
    for (Index atom = 0; atom < gradient.rows(); ++atom) {
      if (atom == owners_[k] || atoms_[atom].ghost) continue;
      const Eigen::RowVector3d apart = from_atom(k, atom);
      const auto [value, derivative] = switching(apart.norm(), radii_[atom]);
      add(k, atom, -a[k] * b[k] * self_repulsion(k) * derivative / value * apart.normalized());
    }
  }
  return gradient;
}

Vector Cavity::nuclear_potential() const {
  Vector potential = Vector::Zero(size());
  for (Index k = 0; k < size(); ++k) {
    for (Index a = 0; a < std::ssize(atoms_); ++a)
      potential[k] +=
          atoms_[a].nuclear_charge() * smeared_coulomb(exponents_[k], from_atom(k, a).norm());
  }
  return potential;
}

Matrix Cavity::nuclear_potential_gradient(const Vector& charges) const {
  Matrix gradient = Matrix::Zero(std::ssize(atoms_), 3);
  for (Index k = 0; k < size(); ++k) {
    for (Index a = 0; a < gradient.rows(); ++a) {
      const Eigen::RowVector3d part = charges[k] * atoms_[a].nuclear_charge() *
                                      smeared_coulomb_gradient(exponents_[k], from_atom(k, a));
      gradient.row(owners_[k]) += part;
      gradient.row(a) -= part;
    }
  }
  return gradient;
}

}  // namespace oepdh::detail
