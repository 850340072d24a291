#pragma once

#include "oepdh/oep/oep_model.hpp"

namespace oepdh::detail {

/// What a regularizer has chosen for one spin, over the iterations of a run.
class RegularizerHistory {
 public:
  /// Calls the regularizer with this history, checks its answer and records it.
  Matrix invert(const OepModel& model, const System& system, Response& response);

  [[nodiscard]] Index rank() const { return ranks_.empty() ? 0 : ranks_.back(); }
  [[nodiscard]] std::optional<double> strength() const {
    return strengths_.empty() ? std::nullopt : std::optional(strengths_.back());
  }
  /// Whether the last choice differs from the one before.
  [[nodiscard]] bool changed() const;
  [[nodiscard]] int steps() const { return static_cast<int>(ranks_.size()); }

 private:
  std::vector<Index> ranks_;
  std::vector<double> strengths_;
};

/// Throws PolicyError unless a policy's matrix is square of this size, finite and symmetric.
void require_sound(const Matrix& matrix, Index size, const std::string& what);

}  // namespace oepdh::detail
