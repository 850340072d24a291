#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "oepdh/analysis/detail/enhancement.hpp"
#include "oepdh/grid/libxc.hpp"
#include "oepdh/job/detail/diagnose/checks.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

using Pictures = std::vector<PictureRecord>;

/// 1.679 over the constant of exchange in the uniform gas.
constexpr double lieb_oxford_bound = 2.273;

Vector logarithmic_steps(double from, double to, Index count) {
  return Eigen::ArrayXd::LinSpaced(count, std::log(from), std::log(to)).exp();
}

/// Those that count in the energy and have no value at a point.
std::vector<const ModelTerm*> other_terms(const Model& model) {
  std::vector<const ModelTerm*> others;
  for (const ModelTerm& term : model.terms) {
    if (term.weight != 0 && !term.only_for_orbitals && !has_pointwise_value(term))
      others.push_back(&term);
  }
  return others;
}

Enhancement factors_at(const Model& model, const std::vector<ModelPoint>& points) {
  if (model.formula) throw InputError("an [energy] formula has no value at a point");
  for (const ModelTerm* term : other_terms(model)) {
    if (term->slot == Slot::exchange) throw InputError("'{}' has no value at a point", term->label);
  }
  return enhancement_factors(model, points);
}

Enhancement factors_along(const Model& model, ModelPoint point, double ModelPoint::*variable,
                          const Vector& values) {
  std::vector<ModelPoint> points(values.size(), point);
  for (Index k = 0; k < values.size(); ++k) points[k].*variable = values[k];
  return factors_at(model, points);
}

/// From cores to tails, for either spin polarisation and from one orbital to overlapping shells.
std::vector<ModelPoint> all_kinds_of_points() {
  std::vector<ModelPoint> points;
  for (const double rs : {0.1, 1.0, 5.0, 20.0}) {
    for (const double zeta : {0.0, 1.0}) {
      for (const double alpha : {0.0, 1.0, 10.0}) {
        for (const double s : logarithmic_steps(0.01, 100, 81))
          points.push_back({rs, s, zeta, alpha});
      }
    }
  }
  return points;
}

/// The point with the least s among those where a condition is broken.
std::optional<ModelPoint> first_breach(const std::vector<ModelPoint>& points,
                                       const Vector& excess) {
  std::optional<ModelPoint> first;
  for (Index k = 0; k < excess.size(); ++k) {
    if (excess[k] > 0 && (!first || points[k].s < first->s)) first = points[k];
  }
  return first;
}

std::string place_of(const ModelPoint& point) {
  return fmt::format("from s = {:.2g}, at r_s = {:g} and zeta = {:g}", point.s, point.rs,
                     point.zeta);
}

Finding judge_uniform_gas(const DiagnosedRecipe& recipe, Pictures& pictures) {
  constexpr double tolerance = 0.03;  // Fits to the gas differ by about half of this.
  constexpr double widest_spread_of_a_share = 0.25;
  const Vector& radii = pictures[0].x;
  Model gas;
  gas.terms.emplace_back().semilocal = libxc_functional("lda_c_pw");
  const Vector exact = factors_along(gas, {}, &ModelPoint::rs, radii).exchange;
  const auto [exchange, correlation] = factors_along(recipe.model, {}, &ModelPoint::rs, radii);
  const Vector shares = ((exchange + correlation).array() - 1) / exact.array();
  pictures[0].curves.push_back({recipe.label, shares, false});
  const double miss = (shares.array() - 1).abs().maxCoeff();
  const long least = std::lround(100 * shares.minCoeff());
  const long most = std::lround(100 * shares.maxCoeff());
  const std::string given = (least == most ? "" : fmt::format("{} to ", least)) +
                            fmt::format("{} % of the gas's correlation", most);
  const std::vector<const ModelTerm*> others = other_terms(recipe.model);
  if (miss < tolerance) return finding(true, miss, "meets the uniform gas, with " + given);
  if (others.empty()) return finding(false, miss, "misses the uniform gas, with " + given);
  const double spread =
      (shares.maxCoeff() - shares.minCoeff()) / (shares.cwiseAbs().maxCoeff() + 1e-6);
  const std::string rest = fmt::format("its semilocal terms give {}", given);
  if (spread > widest_spread_of_a_share && others.front()->interaction.range == Range::full)
    return finding(false, miss, "misses the uniform gas: " + rest + ", which is no fixed share");
  return undecided(fmt::format("{}; '{}' cannot be evaluated for it", rest, others.front()->label));
}

Finding judge_correlation_sign(const DiagnosedRecipe& recipe, Pictures& pictures) {
  require_separate_slots(recipe.model);
  pictures[0].curves.push_back(
      {recipe.label, factors_along(recipe.model, {}, &ModelPoint::s, pictures[0].x).correlation,
       false});
  const std::vector<ModelPoint> points = all_kinds_of_points();
  const Vector factors = factors_at(recipe.model, points).correlation;
  const std::optional<ModelPoint> breach = first_breach(points, -factors.array() - 1e-8);
  return finding(!breach, factors.minCoeff(),
                 breach ? "its correlation energy density is positive " + place_of(*breach)
                        : "its correlation energy density is nowhere positive");
}

Finding judge_lieb_oxford(const DiagnosedRecipe& recipe, Pictures& pictures) {
  const Enhancement shown = factors_along(recipe.model, {.zeta = 1}, &ModelPoint::s, pictures[0].x);
  pictures[0].curves.push_back({recipe.label, shown.exchange + shown.correlation, false});
  const std::vector<ModelPoint> points = all_kinds_of_points();
  const auto [exchange, correlation] = factors_at(recipe.model, points);
  const Vector factors = exchange + correlation;
  const std::optional<ModelPoint> breach =
      first_breach(points, factors.array() - lieb_oxford_bound - 1e-3);
  return finding(
      !breach, factors.maxCoeff(),
      breach ? "breaks the local Lieb-Oxford bound " + place_of(*breach)
             : fmt::format("keeps the local bound, with F_xc up to {:.3f}", factors.maxCoeff()));
}

Finding judge_enhancement(const DiagnosedRecipe& recipe, Pictures& pictures) {
  const auto exchange_at = [&](double alpha, const Vector& gradients) {
    return factors_along(recipe.model, {.alpha = alpha}, &ModelPoint::s, gradients).exchange;
  };
  pictures[0].curves.push_back({recipe.label, exchange_at(1, pictures[0].x), false});
  pictures[1].curves.push_back({recipe.label, exchange_at(0, pictures[1].x), false});
  require_separate_slots(recipe.model);
  constexpr double small = 0.01;
  // That is τ of a slowly varying gas, once its Laplacian is integrated by parts.
  const Vector start =
      factors_at(recipe.model, {{}, {.s = small, .alpha = 1 - 20 * small * small / 27}}).exchange;
  return finding(std::abs(start[0] - 1) < 1e-3, start[0],
                 fmt::format("F_x starts as {:.4f} {:+.4f} s^2", start[0],
                             (start[1] - start[0]) / (small * small)));
}

PictureRecord against_gradient(std::string y_label) {
  return {"reduced gradient s", std::move(y_label), Vector::LinSpaced(101, 0, 5), false, {}, {}};
}

}  // namespace

Check uniform_gas_check() {
  const Vector radii = logarithmic_steps(0.5, 10, 25);
  return {{"uniform_gas",
           "The uniform gas",
           "The energy beyond exact exchange, over the correlation of the uniform electron gas "
           "(Perdew and Wang, 1992). It should be 1 within 3 %. Beside terms of the orbitals, the "
           "semilocal ones should give a fixed share.",
           "",
           {{"r_s (bohr)",
             "share of the gas's correlation",
             radii,
             true,
             {},
             {{"exact", Vector::Ones(radii.size()), true}}}},
           {}},
          judge_uniform_gas};
}

Check correlation_sign_check() {
  return {
      {"correlation_sign",
       "The sign of correlation",
       "Correlation lowers the energy of every density, and a factor F_c that is never negative "
       "ensures it. Terms of the orbitals are left out. The picture is for r_s = 1 and no spin.",
       "",
       {against_gradient("F_c")},
       {}},
      judge_correlation_sign};
}

Check lieb_oxford_check() {
  const Vector gradients = logarithmic_steps(0.1, 30, 101);
  return {{"lieb_oxford",
           "The Lieb-Oxford bound",
           "E_xc is at most 2.273 times the local exchange energy in size. Keeping F_xc under that "
           "at every point, up to s = 100, ensures it; real densities rarely come near. Exact "
           "exchange counts as the gas's. The picture is for r_s = 1 and full spin.",
           "",
           {{"reduced gradient s",
             "F_xc",
             gradients,
             true,
             {},
             {{"bound", Vector::Constant(gradients.size(), lieb_oxford_bound), true}}}},
           {}},
          judge_lieb_oxford};
}

Check enhancement_check() {
  return {
      {"enhancement_factor",
       "The enhancement factor",
       "Exchange over that of the uniform gas, at r_s = 1, with exact exchange as the gas's. It "
       "should start at 1. The gradient expansion goes on with 0.1235 s^2. Only a meta-GGA "
       "tells a slowly varying density from a single orbital.",
       "",
       {against_gradient("F_x, slowly varying"), against_gradient("F_x, one orbital")},
       {}},
      judge_enhancement};
}

}  // namespace oepdh::detail
