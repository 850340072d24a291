#include "oepdh/oep/charge_potentials.hpp"

#include <cmath>
#include <numbers>
#include <optional>

#include "oepdh/oep/detail/charge_groups.hpp"
#include "oepdh/oep/detail/hermite_potentials.hpp"

namespace oepdh {
namespace {

using namespace detail;

std::vector<SymmetricStack::Element> single_functions(const BasisSet& set) {
  std::vector<SymmetricStack::Element> charges(set.size());
  for (int k = 0; k < set.size(); ++k) charges[k] = {k, -1};
  return charges;
}

}  // namespace

ChargePotentials::ChargePotentials(const BasisSet& set)
    : ChargePotentials(set, single_functions(set), {}) {}

ChargePotentials::ChargePotentials(const BasisSet& set,
                                   const std::vector<SymmetricStack::Element>& charges,
                                   const Interaction& interaction)
    : size_(std::ssize(charges)) {
  for (const ChargeGroup& group : ChargeExpansion(set, charges, interaction, false).groups()) {
    groups_.push_back({group.degree, group.columns, group.primitives});
  }
}

Matrix ChargePotentials::operator()(const Points& points, const Vector& exponents) const {
  Matrix result(points.rows(), size_);
  for_each(points, exponents,
           [&](Index column, const Vector& values) { result.col(column) = values; });
  return result;
}

void ChargePotentials::for_each(const Points& points, const Vector& exponents,
                                const std::function<void(Index, const Vector&)>& take) const {
  HermitePotentials potentials(points, exponents);
  std::vector<Vector> sums;
  for (const Group& group : groups_) {
    if (sums.size() < group.columns.size())
      sums.resize(group.columns.size(), Vector::Zero(points.rows()));
    const auto add = [&](const Primitive& primitive) {
      potentials.compute(primitive.exponent, primitive.centre, group.degree);
      for (Index k = 0; k < primitive.hermite.cols(); ++k)
        potentials.add_to(sums[k].data(), primitive.hermite.col(k).data());
    };
    // From afar, primitives on one centre act as one multipole, each in proportion to 1/√p.
    const Position centre = group.primitives.empty() ? Position{} : group.primitives.front().centre;
    const double least_far = group.primitives.size() > 1
                                 ? potentials.least_far_exponent(centre, group.degree)
                                 : HUGE_VAL;
    std::optional<Primitive> merged;
    for (const Primitive& primitive : group.primitives) {
      if (primitive.exponent < least_far || primitive.centre != centre) {
        add(primitive);
      } else if (merged) {
        merged->hermite += std::sqrt(merged->exponent / primitive.exponent) * primitive.hermite;
      } else {
        merged = primitive;
      }
    }
    if (merged) add(*merged);
    for (std::size_t k = 0; k < group.columns.size(); ++k) {
      take(group.columns[k], sums[k]);
      sums[k].setZero();
    }
  }
}

Vector total_charges(const BasisSet& set) {
  Vector totals = Vector::Zero(set.size());
  Index offset = 0;
  for (const Shell& shell : set.shells) {
    const std::vector<double> radial = shell.radial_coefficients();
    for (std::size_t k = 0; shell.l == 0 && k < radial.size(); ++k) {
      totals[offset] += radial[k] * std::pow(std::numbers::pi / shell.exponents[k], 1.5);
    }
    offset += shell.size();
  }
  return totals;
}

}  // namespace oepdh
