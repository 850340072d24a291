#pragma once

#include <cstdint>
#include <tuple>
#include <vector>

#include "oepdh/scf/system.hpp"
#include "oepdh/solver/detail/solvent/cavity.hpp"

namespace oepdh::detail {

/// (k|μν): the Coulomb energy of each surface charge with each product of basis functions. They are
/// not fitted, for a fit is off by up to 1e-3 Eh.
class SurfaceIntegrals {
 public:
  SurfaceIntegrals(const System& system, const Cavity& cavity);

  /// Whether the system keeps them in single precision, and the small ones in 16 bits, for reading
  /// them is most of a solvent's cost.
  static bool are_rounded(const System& system);
  /// The most bytes that they take.
  static double memory(const System& system, Index points);

  /// Σ_μν (k|μν) D_μν, in a column for each D. It need not be symmetric.
  [[nodiscard]] Matrix contract(const std::vector<Matrix>& densities) const;
  /// Σ_k q_k (k|μν) for each column q.
  [[nodiscard]] std::vector<Matrix> expand(const Matrix& charges) const;

  /// The points are taken so many at a time.
  static constexpr Index block_size = 64;

  /// Some elements on one block of points. Each has a scale, and a number for each point.
  template <class Number>
  struct Table {
    std::vector<int> elements;
    std::vector<float> scales;
    std::vector<Number> numbers;
  };
  using Block = std::tuple<Table<double>, Table<float>, Table<std::int16_t>>;

 private:
  const System* system_;
  Index points_;
  std::vector<Block> blocks_;
};

}  // namespace oepdh::detail
