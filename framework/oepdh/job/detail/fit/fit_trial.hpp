#pragma once

#include <optional>
#include <vector>

#include "oepdh/job/detail/fit/free_parameters.hpp"
#include "oepdh/job/detail/sets/species_pool.hpp"

namespace oepdh::detail {

/// The training sets at one point of the parameters, and what that predicts of points nearby:
/// the electronic energies and the properties to first order, and the dispersion exactly.
class Trial {
 public:
  /// With `may_be_rough`, parameters that only move weights take their derivatives from the terms'
  /// energies, which an assessment has stored already.
  Trial(SpeciesPool& pool, const FreeParameters& parameters, Vector point, bool may_be_rough);

  [[nodiscard]] const Vector& point() const { return point_; }
  /// Such derivatives lack the response of the orbitals: good for a step, but not for the last.
  [[nodiscard]] bool is_rough() const { return rough_; }
  /// Of the reactions that have a weight and a value.
  [[nodiscard]] Index count() const { return std::ssize(rows_); }
  /// Their weighted errors, and after them any ridge's penalties. Nothing where a policy refuses.
  [[nodiscard]] std::optional<Vector> residuals(const Vector& point) const;
  /// With the penalties.
  [[nodiscard]] double rmsd() const { return residuals(point_).value().norm(); }
  /// That of another trial, over this one's reactions. Nothing if it failed on one of them.
  [[nodiscard]] std::optional<double> rmsd_of(const Trial& other) const;
  /// The first species that this one solved and the other did not.
  [[nodiscard]] std::string first_failure_in(const Trial& other) const;
  [[nodiscard]] const SpeciesRecords& records() const { return records_; }

 private:
  struct Row {
    const PlannedSet* set;
    const Reaction* reaction;
    double root_weight;
    double value;
    Vector derivatives;
  };

  void add_rows(const std::vector<std::pair<Index, double>>& steps);

  const SetPlan* plan_;
  const FreeParameters* parameters_;
  Vector point_;
  bool rough_ = false;
  SpeciesRecords records_;
  std::vector<Row> rows_;
};

}  // namespace oepdh::detail
