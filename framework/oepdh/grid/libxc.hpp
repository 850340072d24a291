#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "oepdh/grid/semilocal.hpp"

namespace oepdh {

/// Values of a functional's external parameters, by libxc's names; their leading _ is optional.
using LibxcParameters = std::map<std::string, double>;

/// Which part of the energy a libxc functional must describe. `any` takes all three.
enum class LibxcPart { exchange, correlation, any };

/// The libxc functional of this name, with some of its external parameters set.
/// Throws InputError for an unknown name or parameter, and for a functional that is more than
/// its semilocal part.
Semilocal libxc_functional(const std::string& name, const LibxcParameters& parameters = {},
                           LibxcPart part = LibxcPart::any);

/// How libxc puts a functional together.
struct LibxcMakeup {
  std::string name;  ///< As libxc spells it.
  std::string description;
  std::string citation;
  bool is_hybrid = false;
  /// The weights of exact exchange as r₁₂ goes to 0 and to infinity, joined by erf(μ r₁₂).
  double short_range = 0;
  double long_range = 0;
  double mu = 0;
  /// Which of libxc_hybrid_part()'s two parts it has; or, of another functional, where it belongs.
  bool has_exchange = false;
  bool has_correlation = false;
  bool needs_dispersion = false;  ///< It was fitted with a correction that libxc does not hold.
  /// The b and C of the nonlocal correlation that belongs to it; b is 0 without any.
  double nonlocal_b = 0;
  double nonlocal_c = 0;

  /// Whether it is more than semilocal, so that its terms come from libxc_hybrid_part().
  [[nodiscard]] bool is_composite() const { return is_hybrid || nonlocal_b != 0; }
};

/// Nothing for a name that libxc lacks. Throws InputError for a functional that we cannot use.
std::optional<LibxcMakeup> libxc_makeup(const std::string& name);

/// What is left of a functional without its exact exchange and nonlocal correlation: its
/// correlation, or all the rest. One that libxc does not mix from parts is all `exchange`.
Semilocal libxc_hybrid_part(const std::string& name, LibxcPart part);

/// libxc_functional() or libxc_hybrid_part(). The latter takes no parameters, for its exact
/// exchange would not follow them.
Semilocal libxc_term(const std::string& name, const LibxcParameters& parameters, LibxcPart part,
                     bool hybrid_part);

/// The μ at which such a term parts its ranges, if it does.
std::optional<double> libxc_range(const std::string& name, const LibxcParameters& parameters);

/// All that libxc has, in lower case.
std::vector<std::string> libxc_names();

std::string libxc_version();

}  // namespace oepdh
