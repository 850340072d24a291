#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "oepdh/solver/solve.hpp"

namespace oepdh::detail {

/// A function in space that a column or a cube can hold.
struct Field {
  enum class Kind {
    density,
    determinant_density,
    correlated_density,
    spin_density,
    exchange,
    correlation,
    exchange_correlation,
    term,
    orbital,
    hole,
    electron
  };

  std::string name;
  Kind kind = Kind::density;
  std::optional<int> spin{};  ///< Without one, a density is summed, and the others are α's.
  Index index = 0;            ///< Of the term, the orbital or the excited state, from 0.
  bool exists = true;         ///< False for the potential of a nonlocal term.
};

/// "v_exchange_0" and so on, in the order of Model::terms.
std::vector<std::string> term_field_names(const Model& model);

/// Throws InputError for an unknown name, or an orbital that the system does not have.
/// An inversion has no model.
Field parse_field(const std::string& name, const System& system, const Model* model,
                  const std::optional<Electrons>& electrons);

}  // namespace oepdh::detail
