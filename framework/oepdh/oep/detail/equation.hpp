#pragma once

#include <optional>

#include "oepdh/oep/detail/fragments.hpp"
#include "oepdh/oep/oep_model.hpp"

namespace oepdh::detail {

/// What the OEP equation knows of a term, for one spin and with its weight applied.
struct OepSource {
  Matrix derivative;                         ///< G
  std::function<double(Level)> expectation;  ///< What the HOMO condition asks for, of a level.
  std::optional<Interaction> exchange_hole;
  double hole_weight;
};

struct OepPotential {
  LocalPotential potential;  ///< With the constant.
  double constant;           ///< On the fragment that has the highest level.
  Vector residual;           ///< X c − b
  double homo_mismatch;
  Vector coefficients;
};

/// X c = b for one spin, which holds at least one electron. All terms share its X⁺.
class OepEquation {
 public:
  /// Adds the rank that it keeps to `ranks`.
  OepEquation(const OepModel& model, const Context& context, int channel, std::vector<Index>& ranks,
              Fragments fragments = {});

  [[nodiscard]] OepPotential solve(const OepSource& source) const;
  [[nodiscard]] Index basis_size() const { return basis_.size(); }
  /// The reference potential, and whatever charge the expander can add to complete the tail.
  [[nodiscard]] LocalPotential fixed_part(const OepSource& source) const;

 private:
  [[nodiscard]] Vector right_hand_side(const Matrix& derivative, const Matrix& fixed) const;

  const OepModel& model_;
  const Context& context_;
  int channel_;
  const PotentialBasis& basis_;
  Response response_;
  Matrix inverse_;
  Fragments fragments_;
};

}  // namespace oepdh::detail
