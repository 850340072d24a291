#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <ostream>

#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/testing.hpp"

namespace oepdh::testing {
namespace {

bool nearly_equal(double a, double b, double relative) {
  return std::abs(a - b) <= relative * (std::abs(b) + 1e-3);
}

/// The usual slips, told by the ratio of what a term gives to what it should.
std::string likely_slip(double ratio) {
  if (std::abs(ratio + 1) < 0.01) return "its sign is wrong";
  if (std::abs(ratio - 2) < 0.02) return "it is twice too large, and must be that of one spin";
  if (std::abs(ratio - 0.5) < 0.005) return "it is half of what it should be";
  return "a part of it is missing or wrong";
}

class TermChecker {
 public:
  explicit TermChecker(const ModelTerm& term) : term_(term) {}

  TermReport run() && {
    const Contribution sample = term_.evaluate(water(), Need::derivative);
    has_derivative_ = term_.treatment != Treatment::after_scf || !sample.by_potential.empty();
    if (!has_derivative_) skip("the derivative: the term gives its energy alone");
    if (sample.energy == 0) fault("its energy is 0 on water, so nothing can be checked");
    for (const auto& [name, context] :
         {std::pair{"water", &water()}, {"the NH2 radical", &radical()}, {"neon", &neon()}}) {
      // Later checks would only repeat a fault, or stumble over it.
      if (report_.passed()) check_derivative(name, *context);
    }
    if (!report_.passed()) return std::move(report_);
    check_channels();
    check_expectation();
    if (term_.respond && term_.treatment == Treatment::density_matrix) check_response();
    if (term_.differentiate && has_derivative_) check_gradient();
    return std::move(report_);
  }

 private:
  void fault(const std::string& text) {
    report_.faults.push_back("'" + term_.label + "': " + text);
  }
  void skip(const std::string& text) { report_.skipped.push_back(text); }

  [[nodiscard]] double energy(const Context& context) const {
    return term_.evaluate(context, Need::energy).energy;
  }

  void check_derivative(const char* name, const Context& context) {
    const Need need = has_derivative_ ? Need::derivative : Need::energy;
    const Contribution whole = term_.evaluate(context, need);
    if (const auto found = fault_in(whole, term_, context, need)) {
      return fault(fmt::format("on {}, it {}", name, *found));
    }
    if (!nearly_equal(energy(context), whole.energy, 1e-10)) {
      return fault(
          fmt::format("on {}, its energy must be the same with and without the derivative", name));
    }
    if (!has_derivative_) return;
    if (const Slopes slopes = finite_difference(term_, context); !slopes.agree()) {
      fault(fmt::format(
          "on {}, its derivative gives the slope {:.8g}, but its energy gives {:.8g}: {}", name,
          slopes.analytic, slopes.numeric, likely_slip(slopes.analytic / slopes.numeric)));
    }
  }

  void check_channels() {
    const Context& one = water();
    const Context two = one.with({one.orbitals(0), one.orbitals(0)});
    const auto compare = [&](const char* what, double single, double pair) {
      if (nearly_equal(single, pair, 1e-8)) return;
      if (!std::isfinite(single + pair)) {
        return fault(fmt::format("its {} is not finite; look for a division by 0", what));
      }
      fault(fmt::format(
          "its {} is {:.8g} in one channel, but {:.8g} in two equal ones; a single channel stands "
          "for both spins in the energy, and for either spin in all else",
          what, single, pair));
    };
    compare("energy", energy(one), energy(two));
    if (!term_.expectation) return;
    for (const Level level : {one.orbitals(0).homo(), one.orbitals(0).lumo()}) {
      compare("expectation", term_.expectation(one, 0, level), term_.expectation(two, 1, level));
    }
  }

  /// dE/dn as an orbital empties or fills, by a one-sided difference of second order.
  [[nodiscard]] double occupation_slope(const Context& context, int channel, Index orbital) const {
    const double step = context.orbitals(channel).occupations[orbital] > 0 ? -1e-5 : 1e-5;
    const auto changed = [&](double change) {
      Wavefunction wavefunction = context.wavefunction();
      wavefunction[channel].occupations[orbital] += change;
      return energy(context.with(std::move(wavefunction)));
    };
    return (4 * changed(step) - changed(2 * step) - 3 * changed(0)) / (2 * step);
  }

  void check_expectation() {
    if (!term_.expectation) {
      if (term_.treatment == Treatment::local) fault("a local term needs an expectation()");
      return;
    }
    const Context& context = radical();
    try {
      for (int s = 0; s < 2 && report_.passed(); ++s) {
        compare_expectation(context, s, "HOMO", context.orbitals(s).homo());
        compare_expectation(context, s, "LUMO", context.orbitals(s).lumo());
      }
    } catch (const InputError& error) {
      skip(fmt::format("the expectation: {}", error.what()));
    }
  }

  void compare_expectation(const Context& context, int channel, const char* name, Level level) {
    const double slope = occupation_slope(context, channel, level.first);
    const double given = term_.expectation(context, channel, level);
    if (!std::isfinite(slope)) {
      return fault(fmt::format(
          "its energy is not finite when the {} is partly filled; that orbital is then both "
          "occupied and virtual, so leave out denominators of 0",
          name));
    }
    if (nearly_equal(given, slope, 2e-5)) return;
    fault(fmt::format(
        "its expectation at the {} of NH2 is {:.8g}, but its energy changes with that orbital's "
        "occupation by {:.8g}: {}. It must be dE/dn at fixed orbitals",
        name, given, slope, likely_slip(given / slope)));
  }

  void check_gradient() {
    for (const auto& [name, context] :
         {std::pair{"water", &water()}, {"the NH2 radical", &radical()}}) {
      // The Cholesky pivots may change as the atoms move, which limits the difference.
      const Slopes slopes = nuclear_finite_difference(term_, *context);
      if (slopes.agree(2e-3)) continue;
      return fault(fmt::format(
          "on {}, its differentiate() gives the slope {:.6g} as the atoms move, but its energy "
          "gives {:.6g}; it must state all of the whole energy's slopes, for both spins",
          name, slopes.analytic, slopes.numeric));
    }
  }

  void check_response() {
    const Context& context = radical();
    const Orbitals& orbitals = context.orbitals(0);
    const Matrix left = orbitals.virtuals().leftCols(orbitals.occupied_count());
    const auto derivative = [&](double step) {
      Wavefunction wavefunction = context.wavefunction();
      wavefunction[0].coefficients.leftCols(left.cols()) += step * left;
      return term_.evaluate(context.with(std::move(wavefunction)), Need::derivative).by_density[0];
    };
    constexpr double step = 1e-4;
    const Matrix numeric = (derivative(step) - derivative(-step)) / (2 * step);
    const Matrix given = term_.respond(context, left, orbitals.occupied());
    if (given.rows() == numeric.rows() && given.cols() == numeric.cols()) {
      if (given.isApprox(numeric, 1e-5)) return;
      return fault("its respond() is not the change of its derivative under L R^T + R L^T: " +
                   likely_slip(inner(given, numeric) / inner(numeric, numeric)));
    }
    fault("its respond() must give a square matrix over the basis functions");
  }

  const ModelTerm& term_;
  bool has_derivative_ = true;
  TermReport report_;
};

}  // namespace

std::string TermReport::message() const {
  std::vector<std::string> lines = faults;
  for (const std::string& text : skipped) lines.push_back("skipped " + text);
  return lines.empty() ? "all checks passed" : fmt::format("{}", fmt::join(lines, "\n"));
}

std::ostream& operator<<(std::ostream& stream, const TermReport& report) {
  return stream << report.message();
}

TermReport check_term(const ModelTerm& term) { return TermChecker(term).run(); }

}  // namespace oepdh::testing
