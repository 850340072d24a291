#include "oepdh/job/detail/output/field_values.hpp"

#include <fmt/format.h>

#include <map>

#include "oepdh/analysis/density.hpp"

namespace oepdh::detail {
namespace {

class FieldEvaluator {
 public:
  FieldEvaluator(const FieldSource& source, const Points& points)
      : source_(source), points_(points) {}

  std::optional<Vector> operator()(const Field& field) {
    if (!field.exists) return {};
    const int channel = source_.wavefunction.size() == 2 ? field.spin.value_or(0) : 0;
    const BasisSet& basis = source_.system.basis();
    switch (field.kind) {
      case Field::Kind::density:
        return density(source_.density, field.spin);
      case Field::Kind::determinant_density:
        return density(determinant_density(source_.wavefunction).channels, field.spin);
      case Field::Kind::correlated_density:
        return density(source_.correlated_density, field.spin);
      case Field::Kind::spin_density:
        return density_values(basis, source_.density.front() - source_.density.back(), points_);
      case Field::Kind::exchange:
        return potentials(channel).exchange;
      case Field::Kind::correlation:
        return potentials(channel).correlation;
      case Field::Kind::exchange_correlation:
        return potentials(channel).total;
      case Field::Kind::term:
        return potentials(channel).terms.at(field.index);
      case Field::Kind::hole:
      case Field::Kind::electron:
        return transition_orbital(field);
      case Field::Kind::orbital:
        break;
    }
    const Matrix orbital = source_.wavefunction[channel].coefficients.col(field.index);
    return orbital_values(basis, orbital, points_).col(0);
  }

 private:
  /// Of the heaviest pair, in the field's spin if it has one.
  [[nodiscard]] std::optional<Vector> transition_orbital(const Field& field) const {
    if (field.index >= std::ssize(source_.states)) return {};
    const std::vector<NaturalTransitions>& spins = source_.states[field.index].natural_transitions;
    const auto heaviest = [](const NaturalTransitions& own) {
      return own.weights.size() > 0 ? own.weights[0] : 0;
    };
    const bool is_beta =
        field.spin ? field.spin == 1 : heaviest(spins.back()) > heaviest(spins.front());
    const NaturalTransitions& pairs = is_beta ? spins.back() : spins.front();
    if (pairs.weights.size() == 0) return {};
    const Matrix orbital = (field.kind == Field::Kind::hole ? pairs.holes : pairs.electrons).col(0);
    return orbital_values(source_.system.basis(), orbital, points_).col(0);
  }

  [[nodiscard]] std::optional<Vector> density(const SpinMatrices& spins,
                                              std::optional<int> spin) const {
    if (spins.empty()) return {};
    Matrix matrix = spin == 1 ? spins.back() : spins.front();
    if (!spin) matrix += spins.back();
    return density_values(source_.system.basis(), matrix, points_);
  }

  const Potentials& potentials(int channel) {
    if (!potentials_.contains(channel)) potentials_[channel] = source_.potentials(channel, points_);
    return potentials_.at(channel);
  }

  const FieldSource& source_;
  const Points& points_;
  std::map<int, Potentials> potentials_;
};

}  // namespace

std::vector<std::optional<Vector>> field_values(const std::vector<Field>& fields,
                                                const FieldSource& source, const Points& points) {
  FieldEvaluator evaluate(source, points);
  std::vector<std::optional<Vector>> values;
  values.reserve(fields.size());
  for (const Field& field : fields) values.push_back(evaluate(field));
  return values;
}

std::string format_fields(const std::vector<Field>& fields, const FieldSource& source,
                          const Points& points) {
  std::string text = "x,y,z";
  for (const Field& field : fields) text += "," + field.name;
  const std::vector<std::optional<Vector>> columns = field_values(fields, source, points);
  for (Index row = 0; row < points.rows(); ++row) {
    text +=
        fmt::format("\n{:.12g},{:.12g},{:.12g}", points(row, 0), points(row, 1), points(row, 2));
    for (const std::optional<Vector>& column : columns) {
      text += column ? fmt::format(",{:.12g}", (*column)(row)) : ",";
    }
  }
  return text + '\n';
}

}  // namespace oepdh::detail
