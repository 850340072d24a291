#include "oepdh/formula/function.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>
#include <mutex>
#include <utility>

#include "oepdh/formula/detail/parser.hpp"
#include "oepdh/formula/detail/program.hpp"

namespace oepdh {

class FormulaFunction::Compiled {
 public:
  Compiled(FormulaScope scope, Expression expression)
      : scope_(std::move(scope)),
        expression_(std::move(expression)),
        parsed_(detail::parse_formula(scope_, expression_)) {}

  [[nodiscard]] bool uses(const std::string& name) const {
    return parsed_.variables.contains(name);
  }

  [[nodiscard]] bool is_linear() const {
    detail::FormulaGraph graph = parsed_.graph;
    for (int u = 0; u < variable_count(); ++u) {
      if (!graph.constant_of(differentiate(graph, {parsed_.result}, u)[0])) return false;
    }
    return true;
  }

  [[nodiscard]] Index variable_count() const { return std::ssize(scope_.variables); }

  /// Its results are f, then each ∂f/∂x_u, then each ∂²f/∂x_u∂x_v, as far as the order goes.
  [[nodiscard]] const detail::FormulaProgram& program(int order) const {
    std::call_once(made_.at(order), [&] { programs_[order] = make_program(order); });
    return programs_[order];
  }

  /// `row` is that of the result which is not finite.
  [[noreturn]] void refuse(const Vector& point, Index row, double result) const {
    const Index count = variable_count();
    const auto name = [&](Index u) { return scope_.variables[u]; };
    const Index pair = row - 1 - count;
    const std::string what = row == 0 ? "the formula"
                             : pair < 0
                                 ? "the formula's derivative by " + name(row - 1)
                                 : fmt::format("the formula's second derivative by {} and {}",
                                               name(pair % count), name(pair / count));
    throw FormulaError(
        detail::place_in(expression_, "", 0),
        fmt::format("{} is {} at {}. Write it in a form that is finite there, or guard it with "
                    "max() or where()",
                    what, std::isnan(result) ? "not a number" : "infinite", values_at(point)));
  }

 private:
  [[nodiscard]] detail::FormulaProgram make_program(int order) const {
    detail::FormulaGraph graph = parsed_.graph;
    const int count = static_cast<int>(variable_count());
    std::vector<detail::NodeId> results{parsed_.result};
    for (int u = 0; order > 0 && u < count; ++u)
      results.push_back(differentiate(graph, {parsed_.result}, u)[0]);
    if (order > 1) results.resize(1 + count + count * count);
    for (int v = 0; order > 1 && v < count; ++v) {
      const std::vector<detail::NodeId> column =
          differentiate(graph, {results.begin() + 1, results.begin() + 2 + v}, v);
      for (int u = 0; u <= v; ++u)
        results[1 + count + u + v * count] = results[1 + count + v + u * count] = column[u];
    }
    results = expand_powers(graph, results);
    return {graph, results, parsed_.functions};
  }

  /// Of the variables that the formula reaches, and of its intermediates.
  [[nodiscard]] std::string values_at(const Vector& point) const {
    FormulaScope scope = scope_;
    scope.result = "formula";
    std::vector<std::string> values;
    const auto add = [&](Expression one, const std::string& name) {
      one.text = name;
      const double value = Compiled(scope, std::move(one)).program(0).run<double>(point)(0, 0);
      values.push_back(fmt::format("{} = {:.6g}", name, value + 0.0));
    };
    for (const std::string& name : parsed_.variables) add({}, name);
    for (const auto& item : expression_.let) add(expression_, item.first);
    return values.empty() ? "every point" : fmt::format("{}", fmt::join(values, ", "));
  }

  FormulaScope scope_;
  Expression expression_;
  detail::ParsedFormula parsed_;
  mutable std::array<std::once_flag, 3> made_;
  mutable std::array<detail::FormulaProgram, 3> programs_;
};

FormulaFunction::FormulaFunction(FormulaScope scope, const Expression& expression)
    : compiled_(std::make_shared<const Compiled>(std::move(scope), expression)) {}

FormulaFunction::FormulaFunction(const Expression& expression, std::vector<std::string> variables)
    : FormulaFunction(FormulaScope{std::move(variables)}, expression) {}

bool FormulaFunction::uses(const std::string& variable) const { return compiled_->uses(variable); }

bool FormulaFunction::is_linear() const { return compiled_->is_linear(); }

FunctionValues FormulaFunction::evaluate(const MatrixView& points, int order) const {
  return evaluate(points, order, [](Index /*point*/) { return false; });
}

FunctionValues FormulaFunction::evaluate(const MatrixView& points, int order,
                                         const std::function<bool(Index)>& is_harmless) const {
  const Index count = compiled_->variable_count();
  if (points.rows() != count) throw PolicyError("a formula needs one row for each variable");
  const detail::FormulaProgram& program = compiled_->program(order);
  Matrix results = program.run<double>(points);
  const bool all_finite = std::isfinite(results.sum());
  for (Index k = 0; !all_finite && k < points.cols(); ++k) {
    if (results.col(k).allFinite()) continue;
    // An intermediate may overflow where the result does not, as in 1 / (1 + exp(x)).
    results.col(k) = program.run<long double>(points.col(k));
    for (Index row = 0; row < results.rows(); ++row) {
      if (std::isfinite(results(row, k))) continue;
      if (!is_harmless(k)) compiled_->refuse(points.col(k), row, results(row, k));
      results.col(k).setZero();
    }
  }
  return {results.row(0), results.middleRows(1, order > 0 ? count : 0),
          results.bottomRows(order > 1 ? count * count : 0)};
}

}  // namespace oepdh
