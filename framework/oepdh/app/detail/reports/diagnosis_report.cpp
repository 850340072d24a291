#include <fmt/format.h>

#include "oepdh/app/detail/report.hpp"
#include "oepdh/app/detail/text_table.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/units.hpp"

namespace oepdh::detail {

std::string format_diagnosis_report(const DiagnosisRecord& diagnosis) {
  std::size_t width = 0;
  for (const auto& recipe : diagnosis.recipes) width = std::max(width, recipe.first.size());
  std::string text;
  for (const CheckRecord& check : diagnosis.checks) {
    text += check.title + '\n';
    for (const Finding& found : check.findings) {
      text += fmt::format(
          "  {:<{}}  {:<12} {}\n", single_line(found.recipe), width,
          found.verdict == Verdict::no_solution ? "no solution" : name_of(found.verdict),
          single_line(found.text));
    }
  }
  return text + fmt::format("\nAtoms and molecules are in {}.\n", diagnosis.basis);
}

std::string format_potentials_report(const PotentialsRecord& potentials) {
  std::vector<TextRow> rows{{"potential", "spin", "HOMO/eV"}};
  for (const PotentialCurve& curve : potentials.curves) {
    rows.push_back(
        {single_line(curve.label), curve.spin, fmt::format("{:.4f}", curve.homo * ev_per_hartree)});
  }
  return format_table(rows, 2) +
         fmt::format("\n--plot draws them on {} points, and --fields writes them.\n",
                     potentials.points.rows());
}

std::string format_adiabatic_report(const AdiabaticRecord& connection) {
  std::vector<TextRow> rows{{"alpha", "W"}};
  for (const auto& term : connection.terms) rows[0].push_back(single_line(term.label));
  const auto add_row = [&](const std::string& label, const auto& value_of) {
    TextRow& row = rows.emplace_back(TextRow{label, fmt::format("{:.8f}", value_of(connection))});
    for (const auto& term : connection.terms) row.push_back(fmt::format("{:.8f}", value_of(term)));
  };
  const Index last = connection.coupling.size() - 1;
  for (Index k = 0; k <= last; k += last / 10) {
    add_row(fmt::format("{:.1f}", connection.coupling[k]),
            [&](auto& own) { return own.integrand[k]; });
  }
  add_row("integral", [](auto& own) { return own.integral; });
  return "\nAdiabatic connection at fixed density (Eh)\n" + format_table(rows, 1);
}

}  // namespace oepdh::detail
