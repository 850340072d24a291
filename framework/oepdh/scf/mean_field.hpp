#pragma once

#include <functional>

#include "oepdh/support/matrix.hpp"

namespace oepdh {

class Context;

/// The part of a functional that depends on the density matrix alone: the Hartree, exchange and
/// semilocal terms, with exact exchange nonlocal. A term reaches it through its Context.
struct MeanField {
  /// See Context::mean_field().
  std::function<SpinMatrices(const Context&)> matrices;
  /// See Context::mean_field_response().
  std::function<SpinMatrices(const Context&, const SpinMatrices& changes, const SpinMatrices& onto)>
      respond;
};

}  // namespace oepdh
