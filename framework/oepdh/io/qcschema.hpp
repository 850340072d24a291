#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "oepdh/solver/solution.hpp"
#include "oepdh/system/basis_set.hpp"

namespace oepdh {

/// A QCSchema request. To report a run that had none, fill the first three members.
struct AtomicInput {
  Molecule molecule;
  std::string method;  ///< A recipe.
  std::string basis;   ///< Empty when the request names none.
  /// Names and values as a command line would give them. The keys of a nested object are joined
  /// by dots, and an array gives one pair an element.
  std::vector<std::pair<std::string, std::string>> keywords{};
  std::string document{};  ///< The request's JSON, which the result repeats.
  bool wants_gradient = false;
  bool wants_hessian = false;
};

/// Nothing when the source, a file or "-", is neither an AtomicInput nor a result of oepdh, which
/// stands for its request: load_molecule() takes it then.
/// Throws InputError for a faulty request, or a driver other than "energy", "gradient",
/// "hessian" and "properties".
std::optional<AtomicInput> load_atomic_input(const std::string& source);
/// The same from a file's UTF-8 text. `name` is for messages.
std::optional<AtomicInput> parse_atomic_input(std::string_view text, std::string_view name);

/// An AtomicResult as JSON text. `extras`, a JSON value or empty, becomes extras.oepdh.
std::string format_atomic_result(const AtomicInput& input, const BasisSet& basis,
                                 const Solution& solution, std::string_view extras = {});

/// The same with a gradient that has one atom a row, or is empty.
std::string format_atomic_result(const AtomicInput& input, const BasisSet& basis,
                                 const Solution& solution, const Matrix& gradient,
                                 std::string_view extras);

/// And with a Hessian over x, y and z of each atom in turn, which may be empty too.
std::string format_atomic_result(const AtomicInput& input, const BasisSet& basis,
                                 const Solution& solution, const Matrix& gradient,
                                 const Matrix& hessian, std::string_view extras);

/// A FailedOperation as JSON text. `error_type` is "input_error", "convergence_error" or
/// "unknown_error".
std::string format_failed_operation(const AtomicInput& input, std::string_view error_type,
                                    std::string_view message);

/// The same where `input` may be null, for a request that could not be read. `extras`, a JSON value
/// or empty, becomes extras.oepdh.
std::string format_failed_operation(const AtomicInput* input, std::string_view error_type,
                                    std::string_view message, std::string_view extras);

}  // namespace oepdh
