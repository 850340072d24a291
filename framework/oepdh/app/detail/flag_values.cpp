#include "oepdh/app/detail/flag_values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "oepdh/analysis/points.hpp"
#include "oepdh/job/detail/scan/scan_plan.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/limits.hpp"
#include "oepdh/support/units.hpp"

namespace oepdh::detail {
namespace {

std::vector<std::string> range_values(double from, double to, double step) {
  // The slack keeps an end point that rounding puts just outside.
  const double steps = std::floor((to - from) / step + 1e-9);
  if (steps >= static_cast<double>(limits::scan_points)) refuse_scan_size();
  std::vector<std::string> values;
  for (int index = 0; index <= static_cast<int>(steps); ++index) {
    const double value = from + index * step;
    values.push_back(fmt::format("{:.13g}", std::abs(value) < 1e-9 * std::abs(step) ? 0 : value));
  }
  return values;
}

/// The optional last part of --line and --bond, after `fixed` others.
Index point_count(const Arguments& arguments, const std::string& flag, std::size_t fixed) {
  const std::vector<std::string> parts = parts_of(arguments.text(flag), ':');
  const auto count = parts.size() == fixed + 1 ? parse_integer(parts.back()) : 401;
  if (!count || *count < 2 || *count > static_cast<int>(limits::field_points) ||
      parts.size() > fixed + 1) {
    arguments.refuse(flag,
                     fmt::format("a count of 2 to {} points at the end", limits::field_points));
  }
  return *count;
}

Points line_argument(const Arguments& arguments) {
  const std::vector<std::string> parts = parts_of(arguments.text("line"), ':');
  const auto end = [&](std::size_t index) -> Position {
    const auto xyz = parse_numbers(index < parts.size() ? parts[index] : "");
    const auto far = [](double x) { return std::abs(x) > limits::coordinate; };
    if (!xyz || xyz->size() != 3 || std::ranges::any_of(*xyz, far)) {
      arguments.refuse("line", "X,Y,Z:X,Y,Z[:N] in bohr, such as 0,0,-3:0,0,5:201");
    }
    return {(*xyz)[0], (*xyz)[1], (*xyz)[2]};
  };
  return line_points(end(0), end(1), point_count(arguments, "line", 2));
}

Bond bond_argument(const Arguments& arguments) {
  const std::vector<std::string> atoms = parts_of(parts_of(arguments.text("bond"), ':')[0], ',');
  const int first = parse_integer(atoms.front()).value_or(0);
  const int second = parse_integer(atoms.back()).value_or(0);
  if (atoms.size() != 2 || std::min(first, second) < 1) {
    arguments.refuse("bond", "I,J[:N] with two atoms, counted from 1");
  }
  return {first - 1, second - 1, point_count(arguments, "bond", 1)};
}

/// The sides of NAME=VALUE. The name may be a path with such a sign of its own.
std::pair<std::string, std::string> sides_of(const std::string& text) {
  const std::size_t equals = text.rfind('=');
  if (equals == std::string::npos) return {text, ""};
  return {std::string(trim(text.substr(0, equals))), std::string(trim(text.substr(equals + 1)))};
}

std::optional<Bounds> parse_bounds(const std::string& text) {
  const std::vector<std::string> ends = parts_of(text, ':');
  const auto end = [](std::string_view word, double open) {
    return trim(word).empty() ? open : parse_real(trim(word));
  };
  const std::optional<double> lower = end(ends.front(), -HUGE_VAL);
  const std::optional<double> upper = end(ends.back(), HUGE_VAL);
  if (ends.size() != 2 || !lower || !upper) return std::nullopt;
  return Bounds{*lower, *upper};
}

}  // namespace

Axis parse_axis(const std::string& text, std::string_view flag) {
  const auto refuse = [&](std::string_view reason) {
    return InputError("--{} {}: {}", flag, in_quotes(text), reason);
  };
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos || equals == 0) {
    throw refuse("expected KEY=FROM:TO:STEP or KEY=A,B,C");
  }
  Axis axis{std::string(trim(text.substr(0, equals))), {}};
  std::string values = text.substr(equals + 1);
  if (values.find(':') == std::string::npos) {
    for (const std::string& value : parts_of(values, ',')) {
      if (trim(value).empty()) throw refuse("a value is empty");
      axis.values.emplace_back(trim(value));
    }
    return axis;
  }
  const bool has_comma = values.find(',') != std::string::npos;
  std::ranges::replace(values, ':', ',');
  const auto range = parse_numbers(values);
  if (has_comma || !range || range->size() != 3)
    throw refuse("expected three finite numbers, FROM:TO:STEP");
  const double span = (*range)[1] - (*range)[0];
  if ((*range)[2] == 0 || span / (*range)[2] < 0) throw refuse("the step does not lead to the end");
  axis.values = range_values((*range)[0], (*range)[1], (*range)[2]);
  return axis;
}

void add_frozen_coordinates(const Arguments& arguments, Job& job) {
  for (const std::string& text : arguments.texts("freeze")) {
    const auto refuse = [&](std::string_view reason) {
      return InputError("--freeze {}: {}", in_quotes(text), reason);
    };
    FrozenCoordinate& coordinate = job.freeze.emplace_back();
    for (const std::string& word : parts_of(text.substr(0, text.find('=')), ','))
      coordinate.atoms.push_back(std::max(0, parse_integer(trim(word)).value_or(0)) - 1);
    const std::size_t count = coordinate.atoms.size();
    if (count < 2 || count > 4 || std::ranges::min(coordinate.atoms) < 0)
      throw refuse("expected two to four atoms, counted from 1, as in 1,2 or 3,1,2,4=90");
    if (text.find('=') == std::string::npos) continue;
    const std::vector<std::string> values = parse_axis(text, "freeze").values;
    if (!std::ranges::all_of(values, [](auto& value) { return parse_real(value).has_value(); }))
      throw refuse("expected a number, with a decimal point and without its unit");
    if (values.size() == 1) {
      coordinate.value = parse_real(values.front());
    } else if (job.task == Task::scan) {
      job.vary.push_back({coordinate.label(), values});
    } else {
      throw refuse("several values make a relaxed scan; use 'scan'");
    }
  }
}

std::size_t memory_argument(const Arguments& arguments) {
  if (!arguments.has("memory")) return 0;
  const std::string text = lower(arguments.text("memory"));
  const std::size_t at = text.find_first_of("kmgt");
  if (at != std::string::npos) {
    const std::optional<double> amount = parse_real(trim(text.substr(0, at)));
    const std::string ending = text.substr(at + 1);
    const auto power = static_cast<double>(std::string_view("kmgt").find(text[at]) + 1);
    const double bytes = amount.value_or(0) * std::pow(ending == "ib" ? 1024 : 1000, power);
    if ((ending.empty() || ending == "b" || ending == "ib") && bytes >= 1 && bytes < 1e18) {
      return static_cast<std::size_t>(bytes);
    }
  }
  arguments.refuse("memory", "a size with its unit, such as 500MB, 8GB or 8GiB");
}

Position field_argument(const Arguments& arguments) {
  if (!arguments.has("field")) return {};
  const auto field = parse_numbers(arguments.text("field"));
  if (!field || field->size() != 3) {
    arguments.refuse("field", "X,Y,Z in atomic units, such as 0,0,0.001");
  }
  return {(*field)[0], (*field)[1], (*field)[2]};
}

std::optional<Electrons> electrons_argument(const Arguments& arguments) {
  if (!arguments.has("electrons")) return std::nullopt;
  const auto counts = parse_numbers(arguments.text("electrons"));
  if (!counts || counts->size() != 2 || std::ranges::min(*counts) < 0)
    arguments.refuse("electrons", "NA,NB, the electrons of each spin, such as 4.5,5");
  return Electrons{(*counts)[0], (*counts)[1]};
}

std::vector<double> ip_argument(const Arguments& arguments) {
  std::vector<double> ips;
  if (!arguments.has("ip")) return ips;
  const std::vector<std::string> parts = parts_of(lower(arguments.text("ip")), ',');
  const auto in_ev = [](const std::string& part) { return part.ends_with("ev"); };
  for (const std::string& part : parts) {
    const auto ip = parse_real(trim(part.substr(0, part.size() - (in_ev(part) ? 2 : 0))));
    if (!ip || *ip <= 0 || parts.size() > 2 || in_ev(part) != in_ev(parts.front())) {
      arguments.refuse("ip", "one or two positive energies, such as 0.9037 (hartree) or 24.59eV");
    }
    ips.push_back(in_ev(part) ? *ip / ev_per_hartree : *ip);
  }
  return ips;
}

FieldRequest fields_argument(const Arguments& arguments) {
  FieldRequest request{.correlated_density = arguments.has("correlated-density"),
                       .cube_spacing = arguments.number("cube-spacing")};
  if (std::ranges::count_if(std::array{"points", "line", "bond"},
                            [&](const char* flag) { return arguments.has(flag); }) > 1) {
    throw InputError("give only one of --points, --line and --bond");
  }
  if (arguments.has("points")) request.points = arguments.text("points");
  if (arguments.has("line")) request.points = line_argument(arguments);
  if (arguments.has("bond")) request.points = bond_argument(arguments);
  for (const std::string& list : arguments.texts("column")) {
    std::ranges::copy(parts_of(list, ','), std::back_inserter(request.columns));
  }
  arguments.needs("cube-spacing", arguments.has("cube"), "--cube");
  for (const std::string& text : arguments.texts("cube")) {
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos) {
      throw InputError("--cube {}: expected FIELD=FILE, such as density=water.cube",
                       in_quotes(text));
    }
    request.cubes.emplace_back(text.substr(0, equals), text.substr(equals + 1));
  }
  return request;
}

FitRequest fit_argument(const Arguments& arguments) {
  FitRequest request{.hold_out = arguments.integer("hold-out", 2, 1000).value_or(0),
                     .rounds = arguments.integer("rounds", 1, 1000).value_or(FitRequest{}.rounds),
                     .ridge = arguments.number("ridge").value_or(0),
                     .constraints = arguments.texts("constraint"),
                     .cross_validate = arguments.integer("cross-validate", 2, 100'000).value_or(0),
                     .subset = arguments.integer("subset", 1, 1000).value_or(0)};
  for (const std::string& list : arguments.texts("free")) {
    for (const std::string_view name : split(list, ", ")) request.free.emplace_back(name);
  }
  for (const std::string& set : arguments.texts("test")) request.test.emplace_back(set);
  for (const std::string& text : arguments.texts("bound")) {
    const auto [name, range] = sides_of(text);
    const std::optional<Bounds> bounds = parse_bounds(range);
    if (!bounds) {
      throw InputError("--bound {}: expected NAME=LOW:HIGH, such as a_c=0:1 or s8=0:",
                       in_quotes(text));
    }
    request.bounds[name] = *bounds;
  }
  for (const std::string& text : arguments.texts("weight")) {
    const auto [name, number] = sides_of(text);
    const std::optional<double> weight = parse_real(number);
    if (!weight)
      throw InputError("--weight {}: expected SET=NUMBER, such as a24=10", in_quotes(text));
    request.weights[name] = *weight;
  }
  return request;
}

}  // namespace oepdh::detail
