#include "oepdh/job/detail/sets/set_latex.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "oepdh/support/detail/strings.hpp"

namespace oepdh::detail {
namespace {

using LatexRow = std::vector<std::string>;

std::string latex_text(const std::string& text) {
  std::string escaped;
  for (const char c : single_line(text)) {
    if (std::string_view("&%$#_{}").find(c) != std::string_view::npos) {
      escaped += {'\\', c};
    } else if (std::string_view("\\^~<>|[]*").find(c) != std::string_view::npos) {
      // A bracket or a star at the start of a row would belong to the \\ before it.
      escaped += c == '\\'  ? R"(\textbackslash{})"
                 : c == '^' ? R"(\^{})"
                 : c == '~' ? R"(\~{})"
                            : fmt::format("${}$", c);
    } else {
      escaped += c;
    }
  }
  return escaped;
}

std::string latex_number(std::optional<double> value, const std::string& unit) {
  return value ? fmt::format("${:.{}f}$", *value, unit == "debye" ? 3 : 2) : "--";
}

std::string latex_equation(const std::string& equation) {
  const std::size_t arrow = equation.find(" -> ");
  if (arrow == std::string::npos) return latex_text(equation);
  return latex_text(equation.substr(0, arrow)) + R"( $\to$ )" +
         latex_text(equation.substr(arrow + 4));
}

/// The first row is the header, and the first two columns are text.
std::string tabular(const std::string& comment, const std::vector<LatexRow>& rows) {
  std::string text = fmt::format("% {}\n\\begin{{tabular}}{{ll{}}}\n\\toprule\n",
                                 single_line(comment), std::string(rows.front().size() - 2, 'r'));
  for (const LatexRow& row : rows)
    text +=
        fmt::format("{} \\\\\n{}", fmt::join(row, " & "), &row == rows.data() ? "\\midrule\n" : "");
  return text + "\\bottomrule\n\\end{tabular}\n\n";
}

LatexRow with_recipes(LatexRow header, const AssessmentRecord& assessment) {
  for (const auto& recipe : assessment.recipes) header.push_back(latex_text(recipe.first));
  return header;
}

std::string with_role(const std::string& set, const std::optional<Role>& role) {
  return role ? fmt::format("{} ({})", set, name_of(*role)) : set;
}

std::string summary_tabular(const AssessmentRecord& assessment) {
  std::vector<LatexRow> rows{with_recipes({"Set", "Unit", "Count"}, assessment)};
  for (const auto* part : {&assessment.statistics, &assessment.overall}) {
    for (const StatisticsRow& row : *part) {
      if (rows.back().size() == rows.front().size()) {
        rows.push_back({latex_text(with_role(row.set.value_or("all"), row.role)), row.unit,
                        std::to_string(row.common.count)});
      }
      rows.back().push_back(latex_number(row.common.mae, row.unit));
    }
  }
  return tabular("Mean absolute errors, over the rows that every recipe solved.", rows);
}

std::string parameter_tabular(const FitRecord& fit) {
  std::vector<LatexRow> rows{{"Parameter", "Remark", "Value", "Standard error"}};
  for (const FittedParameter& row : fit.parameters) {
    const char* remark = row.at_bound ? "on its bound" : row.determined ? "" : "not determined";
    rows.push_back({latex_text(row.name), remark, fmt::format("${}$", row.value),
                    fmt::format("${:.4f}$", row.standard_error)});
  }
  return tabular(
      fit.converged ? "Fitted parameters." : "Parameters of a fit that has NOT CONVERGED.", rows);
}

std::string reaction_tabular(const AssessmentRecord& assessment, const SetRow& set) {
  std::vector<LatexRow> rows{with_recipes({"Name", "Equation", "Reference"}, assessment)};
  for (const ReactionRow& row : assessment.reactions) {
    if (row.set != set.set ||
        row.role.value_or(Role::training) != set.role.value_or(Role::training))
      continue;
    if (rows.back().size() == rows.front().size()) {
      rows.push_back({latex_text(row.name), latex_equation(row.equation),
                      latex_number(row.reference, row.unit)});
    }
    rows.back().push_back(latex_number(row.error, row.unit));
  }
  return tabular(
      fmt::format("Errors on {}, in {}. {}", with_role(set.set, set.role), set.unit, set.citation),
      rows);
}

}  // namespace

std::string format_set_latex(const AssessmentRecord& assessment,
                             const std::optional<FitRecord>& fit) {
  std::string text = "% These need \\usepackage{booktabs}.\n\n" + summary_tabular(assessment);
  if (fit) text += parameter_tabular(*fit);
  for (const SetRow& set : assessment.sets) text += reaction_tabular(assessment, set);
  return text;
}

}  // namespace oepdh::detail
