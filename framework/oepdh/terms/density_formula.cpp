#include "oepdh/terms/density_formula.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "oepdh/formula/detail/parser.hpp"
#include "oepdh/formula/function.hpp"
#include "oepdh/grid/libxc.hpp"
#include "oepdh/support/detail/strings.hpp"

namespace oepdh {
namespace {

/// A formula may overflow in the far tail. Under this density that is harmless.
constexpr double harmless_formula_density = 1e-9;

Index spins_of(const Matrix& variables) { return variables.rows() < 7 ? 1 : 2; }

ExternalFunction libxc_lda(const std::string& name) {
  const std::string key = detail::lower(name);
  if (key.starts_with("gga_") || key.starts_with("mgga_") || key.starts_with("hyb_")) {
    throw InputError("of libxc's functionals a formula can call the LDAs alone; give '" + name +
                     "' a term of its own");
  }
  if (!key.starts_with("lda_")) return {};
  return [lda = libxc_functional(key)](const Matrix& densities, int order) {
    Matrix variables = Matrix::Zero(7, densities.cols());
    variables.topRows(2) = densities;
    const SemilocalValues f = lda.evaluate(variables.cwiseMax(0).cwiseMin(1e100), order);
    FunctionValues values{f.energy, f.first.topRows(2), {}};
    if (order > 1) values.second = f.second(std::array{0, 1, 7, 8}, Eigen::indexing::all);
    // libxc would take a negative density, or NaN, for none.
    for (Index k = 0; k < densities.cols(); ++k) {
      if (!(densities.col(k).array() >= 0).all()) values.value[k] = std::nan("");
    }
    return values;
  };
}

FormulaScope density_scope(std::vector<std::string> variables,
                           std::map<std::string, std::string> derived) {
  derived["s"] = "sqrt(sigma / (4 * (3 * pi^2)^(2/3)) * rho^(-8/3))";
  derived["rs"] = "(3 / (4 * pi))^(1/3) * rho^(-1/3)";
  return {std::move(variables), std::move(derived), "formula", libxc_lda};
}

FormulaScope closed_shell_scope(bool with_exchange) {
  FormulaScope scope =
      density_scope({"rho", "sigma", "tau"}, {{"zeta", "0"}, {"sigma_ab", "sigma / 4"}});
  if (with_exchange) scope.variables.emplace_back("ex");
  for (const std::string spin : {"a", "b"}) {
    scope.derived["rho_" + spin] = "rho / 2";
    scope.derived["sigma_" + spin + spin] = "sigma / 4";
    scope.derived["tau_" + spin] = "tau / 2";
    if (with_exchange) scope.derived["ex_" + spin] = "ex / 2";
  }
  return scope;
}

FormulaScope two_spin_scope(bool with_exchange) {
  FormulaScope scope =
      density_scope({"rho_a", "rho_b", "sigma_aa", "sigma_ab", "sigma_bb", "tau_a", "tau_b"},
                    {{"rho", "rho_a + rho_b"},
                     {"sigma", "sigma_aa + sigma_bb + 2 * sigma_ab"},
                     {"tau", "tau_a + tau_b"},
                     {"zeta", "(rho_a - rho_b) / rho"}});
  if (!with_exchange) return scope;
  scope.variables.insert(scope.variables.end(), {"ex_a", "ex_b"});
  scope.derived["ex"] = "ex_a + ex_b";
  return scope;
}

Family family_of(const FormulaFunction& f) {
  const auto uses = [&](const char* name) { return f.uses(name); };
  if (std::ranges::any_of(std::array{"tau", "tau_a", "tau_b"}, uses)) return Family::meta_gga;
  return std::ranges::any_of(std::array{"sigma", "sigma_aa", "sigma_ab", "sigma_bb"}, uses)
             ? Family::gga
             : Family::lda;
}

SemilocalValues evaluate_safely(const FormulaFunction& f, const Matrix& variables, int order) {
  const Vector density = variables.topRows(spins_of(variables)).colwise().sum();
  FunctionValues values = f.evaluate(safe_variables(variables), order, [&](Index k) {
    return density[k] < harmless_formula_density;
  });
  for (Index k = 0; k < density.size(); ++k) {
    if (density[k] >= least_formula_density) continue;
    values.value[k] = 0;
    values.first.col(k).setZero();
    if (order > 1) values.second.col(k).setZero();
  }
  return {std::move(values.value), std::move(values.first), std::move(values.second)};
}

// E[n_α, n_β] = (E[2 n_α] + E[2 n_β]) / 2
SemilocalValues evaluate_by_spin(const FormulaFunction& f, const Matrix& variables, int order) {
  const Index count = variables.cols();
  SemilocalValues sum{Vector::Zero(count), Matrix::Zero(7, count),
                      Matrix::Zero(order > 1 ? 49 : 0, count)};
  const Eigen::Vector3d scale(2, 4, 2);
  for (Index s = 0; s < 2; ++s) {
    const std::array<Index, 3> rows{s, 2 + 2 * s, 5 + s};
    const SemilocalValues own =
        evaluate_safely(f, scale.asDiagonal() * variables(rows, Eigen::indexing::all), order);
    sum.energy += own.energy / 2;
    for (Index u = 0; u < 3; ++u) {
      sum.first.row(rows[u]) = scale[u] / 2 * own.first.row(u);
      for (Index v = 0; order > 1 && v < 3; ++v)
        sum.second.row(rows[u] + 7 * rows[v]) = scale[u] * scale[v] / 2 * own.second.row(u + 3 * v);
    }
  }
  return sum;
}

/// One channel stands for both spins of a closed shell, so a formula must not tell them apart.
void require_spin_symmetry(const FormulaFunction& f, const Expression& expression, Index rows) {
  const std::array<Index, 9> exchanged{1, 0, 4, 3, 2, 6, 5, 8, 7};
  Vector point(9);
  point << 0.31, 0.17, 0.23, 0.07, 0.13, 0.41, 0.29, -0.19, -0.11;
  for (const double size : {1e-3, 0.1, 1.0, 30.0}) {
    Matrix pair(9, 2);
    pair << size * point, size * point(exchanged);
    pair.middleRows(2, 3) *= size;
    const Vector both = f.evaluate(pair.topRows(rows), 0, [](Index /*k*/) { return true; }).value;
    if (std::abs(both[0] - both[1]) <= 1e-8 * (std::abs(both[0]) + size)) continue;
    throw FormulaError(detail::place_in(expression, "", 0),
                       "the formula changes when the two spins are exchanged; look for an _a that "
                       "should be a _b, and write both spins in one term");
  }
}

}  // namespace

// The floors are libxc's, so that a formula gives its numbers.
Matrix safe_variables(Matrix variables) {
  constexpr double least_sigma = 1e-40;
  constexpr double least_tau = 1e-20;
  constexpr double rounding = 1e-15;
  const Index spins = spins_of(variables);
  const Index first_tau = 3 * spins - 1;
  for (Index k = 0; k < variables.cols(); ++k) {
    auto x = variables.col(k);
    const double least = std::max(least_formula_density, rounding * x.head(spins).maxCoeff());
    for (Index s = 0; s < spins; ++s) {
      double& sigma = x[spins + 2 * s];
      x[s] = std::max(x[s], least);
      sigma = std::max(sigma, least_sigma);
      x[first_tau + s] =
          std::max({x[first_tau + s], least_tau, (1 + 10 * rounding) * sigma / (8 * x[s])});
    }
    if (spins == 2) x[3] = std::max(x[3], -(1 - rounding) * (x[2] + x[4]) / 2);
    for (Index row = first_tau + spins; row < x.size(); ++row) x[row] = std::min(x[row], -1e-40);
  }
  return variables;
}

DensityFormula enhancement_formula(const Expression& enhancement) {
  FormulaScope scope = density_scope({"rho", "sigma", "tau"}, {});
  scope.result = "-0.75 * (3 / pi)^(1/3) * rho^(4/3) * formula";
  const FormulaFunction f(std::move(scope), enhancement);
  return {{family_of(f), [f](const Matrix& variables, int order) {
             return spins_of(variables) == 1 ? evaluate_safely(f, variables, order)
                                             : evaluate_by_spin(f, variables, order);
           }}};
}

DensityFormula energy_density_formula(const Expression& energy_density) {
  FormulaFunction two_spins(two_spin_scope(true), energy_density);
  const bool with_exchange = two_spins.uses("ex_a") || two_spins.uses("ex_b");
  FormulaScope closed = closed_shell_scope(with_exchange);
  if (!with_exchange) {
    FormulaScope open = two_spin_scope(false);
    // An intermediate that nothing uses may still mention them.
    for (const char* name : {"ex", "ex_a", "ex_b"}) open.derived[name] = closed.derived[name] = "0";
    two_spins = FormulaFunction(std::move(open), energy_density);
  }
  require_spin_symmetry(two_spins, energy_density, with_exchange ? 9 : 7);
  const auto evaluate = [two_spins, one = FormulaFunction(std::move(closed), energy_density)](
                            const Matrix& variables, int order) {
    return evaluate_safely(spins_of(variables) == 1 ? one : two_spins, variables, order);
  };
  // Its weight says nothing of how much exchange it holds.
  return {{family_of(two_spins), evaluate, true}, with_exchange};
}

}  // namespace oepdh
