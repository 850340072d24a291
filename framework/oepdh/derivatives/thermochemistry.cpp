#include "oepdh/derivatives/thermochemistry.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/units.hpp"

namespace oepdh {
namespace {

// In atomic units, from CODATA 2018.
constexpr double boltzmann = 3.1668115634556e-6;
constexpr double atmosphere = 101325 / 2.9421015697e13;
constexpr double kilogram_square_metre =
    1 / (9.1093837015e-31 * 5.29177210903e-11 * 5.29177210903e-11);

constexpr double same_place = 0.05;

struct PointMass {
  int element;
  double mass;
  Eigen::Vector3d place;  ///< From the centre of mass.
};

std::vector<PointMass> about_centre_of_mass(const Molecule& molecule) {
  std::vector<PointMass> points;
  Eigen::Vector4d moments = Eigen::Vector4d::Zero();
  for (const Atom& atom : molecule.atoms) {
    const PointMass& point = points.emplace_back(
        PointMass{atom.atomic_number, electron_masses_per_dalton * atom_mass(atom),
                  Eigen::Vector3d(atom.position.data())});
    moments += point.mass * point.place.homogeneous();
  }
  for (PointMass& point : points) point.place -= moments.hnormalized();
  return points;
}

bool are_alike(const PointMass& a, const PointMass& b) {
  return a.element == b.element && std::abs(a.mass / b.mass - 1) < 1e-3;
}

bool maps_onto_itself(const std::vector<PointMass>& points, const Eigen::Matrix3d& turn) {
  return std::ranges::all_of(points, [&](const PointMass& a) {
    return std::ranges::any_of(points, [&](const PointMass& b) {
      return are_alike(a, b) && (turn * a.place - b.place).norm() < same_place;
    });
  });
}

Eigen::Matrix3d frame_of(const PointMass& first, const PointMass& second) {
  Eigen::Matrix3d frame;
  frame.col(0) = first.place.normalized();
  frame.col(1) = first.place.cross(second.place).normalized();
  frame.col(2) = frame.col(0).cross(frame.col(1));
  return frame;
}

/// ln q of the rotations, of which there are 0, 2 or 3.
double rotor_logarithm(const std::vector<PointMass>& points, Index rotations, double thermal) {
  Matrix inertia = Matrix::Zero(3, 3);
  for (const auto& [element, mass, place] : points)
    inertia +=
        mass * (place.squaredNorm() * Eigen::Matrix3d::Identity() - place * place.transpose());
  const Vector moments = diagonalise(inertia).values.tail(rotations);
  return (2 * thermal * moments.array()).log().sum() / 2 +
         (rotations == 3 ? std::log(std::numbers::pi) / 2 : 0);
}

/// Over Boltzmann's constant.
double free_rotor_entropy(double frequency, double thermal) {
  constexpr double largest_moment = 1e-44 * kilogram_square_metre;
  const double moment = 1 / (2 * frequency + 1 / largest_moment);
  return (1 + std::log(2 * std::numbers::pi * moment * thermal)) / 2;
}

}  // namespace

// A rotation is known by where it takes two atoms that do not lie on a line with the centre.
int symmetry_number(const Molecule& molecule) {
  const std::vector<PointMass> points = about_centre_of_mass(molecule);
  if (points.size() < 2) return 1;
  const PointMass first =
      std::ranges::max(points, {}, [](const PointMass& one) { return one.place.norm(); });
  const auto off_axis = [&](const PointMass& one) {
    return first.place.normalized().cross(one.place).norm();
  };
  const PointMass second = std::ranges::max(points, {}, off_axis);
  if (off_axis(second) < same_place)
    return maps_onto_itself(points, -Eigen::Matrix3d::Identity()) ? 2 : 1;
  int count = 0;
  for (const PointMass& a : points) {
    for (const PointMass& b : points) {
      const Eigen::Matrix3d turn = frame_of(a, b) * frame_of(first, second).transpose();
      const bool takes_both = &a != &b && are_alike(a, first) && are_alike(b, second) &&
                              (turn * first.place - a.place).norm() < same_place &&
                              (turn * second.place - b.place).norm() < same_place;
      if (takes_both && maps_onto_itself(points, turn)) ++count;
    }
  }
  return count;
}

Thermochemistry thermochemistry(const Molecule& molecule, double energy, const Vector& frequencies,
                                GasConditions conditions) {
  const auto [temperature, pressure] = conditions;
  if (!(temperature > 0 && pressure > 0))
    throw InputError("the temperature and the pressure must be above 0");
  const std::vector<PointMass> points = about_centre_of_mass(molecule);
  const Index rotations = 3 * std::ssize(points) - 3 - frequencies.size();
  if (points.size() == 1 ? rotations != 0 : rotations != 2 && rotations != 3)
    throw InputError(
        "thermochemistry needs the 3N - 6 frequencies of a molecule, or 3N - 5 of a linear one");
  const double thermal = boltzmann * temperature;
  double mass = 0;
  for (const PointMass& point : points) mass += point.mass;
  const auto [alpha, beta] = molecule.spin_counts();
  const int symmetry = symmetry_number(molecule);

  // In units of kT and of k. Translations and p V make 5/2.
  double heat = 2.5 + static_cast<double>(rotations) / 2;
  double entropy = heat + 1.5 * std::log(mass * thermal / (2 * std::numbers::pi)) +
                   std::log(thermal / (pressure * atmosphere)) +
                   rotor_logarithm(points, rotations, thermal) +
                   std::log((alpha - beta + 1.0) / symmetry);
  double softening = 0;
  for (const double frequency : frequencies) {
    if (frequency <= 0) continue;
    const double x = frequency / thermal;
    const double own = x / std::expm1(x) - std::log(-std::expm1(-x));
    heat += x / 2 + x / std::expm1(x);
    entropy += own;
    softening += (free_rotor_entropy(frequency, thermal) - own) /
                 (1 + std::pow(frequency * wavenumbers_per_hartree / 100, 4));
  }
  const double gibbs = energy + thermal * (heat - entropy);
  return {temperature,
          pressure,
          symmetry,
          energy + thermal * heat,
          boltzmann * entropy,
          gibbs,
          gibbs - thermal * softening};
}

}  // namespace oepdh
