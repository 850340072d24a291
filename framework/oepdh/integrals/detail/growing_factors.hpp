#pragma once

#include <array>
#include <map>

#include "oepdh/integrals/detail/shell_pairs.hpp"
#include "oepdh/support/blas.hpp"

namespace oepdh::detail {

/// This rank's rows of the Cholesky factors while they are made. A factor has elements of one
/// parity only, so each parity is a decomposition of its own, in a band of rows of one array.
class GrowingFactors {
 public:
  GrowingFactors(const ShellPairs& pairs, const OwnPairs& own, const Team& team);

  /// Ranks trade their rows for columns, which would undo the bands, so they use one.
  [[nodiscard]] int parity(Index element) const {
    return team_.is_alone() ? pairs_.parity[element] : 0;
  }
  /// The rows of an element's parity.
  [[nodiscard]] Index band_size(Index element) const {
    return std::ssize(bands_[parity(element)].elements);
  }
  /// Of an element among those; −1 for another rank's.
  [[nodiscard]] Index place(Index element) const { return places_[element]; }

  /// Of the factors so far, from whichever rank holds them.
  [[nodiscard]] Matrix rows(const std::vector<Index>& elements) const;
  /// Adds a factor for each pivot, from its integrals with the rows of its parity. Gives what they
  /// take from the diagonal.
  Vector append(const PivotedFactor& factor, const std::map<Index, Vector>& integrals);
  /// This rank's share of the factors, in the order of their pivots.
  SymmetricStack finish() &&;

 private:
  struct Band {
    Index first_row = 0;
    std::vector<Index> elements;
    std::vector<Index> factors;
  };

  const ShellPairs& pairs_;
  const OwnPairs& own_;
  const Team& team_;
  std::array<Band, 8> bands_;  // By parity.
  std::vector<Index> places_;
  Matrix values_;
  Index count_ = 0;
};

}  // namespace oepdh::detail
