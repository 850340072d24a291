#pragma once

#include <memory>

#include "oepdh/oep/detail/equation.hpp"
#include "oepdh/pipeline/model.hpp"
#include "oepdh/scf/detail/loop.hpp"

namespace oepdh::detail {

/// How one iteration is evaluated. It starts as the plain method has it.
struct IterationPlan {
  double density_change;  ///< Of the last iteration; infinite at first.
  GridUse grid;
  GridUse response_grid;
  FloatPrecision precision = FloatPrecision::full;
};

/// The name, where it has been used.
inline std::vector<std::string> named_if(bool used, const char* name) {
  return std::vector<std::string>(used ? 1 : 0, name);
}

/// Wraps sum_terms() to make it cheaper on the way to a solution. Its calls come in this order.
class Acceleration {
 public:
  virtual ~Acceleration() = default;

  /// The members of Accelerations that it has made use of.
  [[nodiscard]] virtual std::vector<std::string> names() const = 0;

  virtual void plan(IterationPlan& /*plan*/) {}
  /// It may put values into the context's cache, and other functions into the model's terms.
  virtual void prepare(const IterationPlan& /*plan*/, const std::shared_ptr<Context>& /*context*/,
                       Model& /*model*/, KohnSham& /*result*/) {}
  /// Sees the OEP equation of each channel once that is solved.
  virtual void follow(int /*channel*/, const OepEquation& /*solved*/, KohnSham& /*result*/) const {}
  /// Marks the result as provisional, or adds an estimate of its own error.
  virtual void conclude(const Context& context, KohnSham& result) const = 0;

  /// After the last iteration: frees its memory, and gives the model its own terms back.
  virtual void finish(Model& /*model*/) {}
  /// A term's expectation() for the HOMO or the LUMO of the last context, where the term was not
  /// evaluated in full on that, and need not be.
  [[nodiscard]] virtual std::optional<double> expectation(std::size_t /*term*/,
                                                          const Context& /*context*/,
                                                          int /*channel*/, Level /*level*/) const {
    return std::nullopt;
  }
};

}  // namespace oepdh::detail
