#include "app/process.hpp"
#include "oepdh/analysis/fields.hpp"
#include "oepdh/derivatives/gradient.hpp"
#include "oepdh/grid/libxc.hpp"
#include "oepdh/terms/density_formula.hpp"
#include "oepdh/testing.hpp"
#include "solver/cases.hpp"

namespace oepdh::test {
namespace {

std::string example(const std::string& name) { return "apps/examples/formulas/" + name + ".toml"; }

const std::map<std::string, std::string> libxc_twins{{"pbe", "gga_x_pbe,gga_c_pbe"},
                                                     {"blyp", "gga_x_b88,gga_c_lyp"},
                                                     {"tpss-exchange", "mgga_x_tpss"},
                                                     {"r2scan", "mgga_x_r2scan,mgga_c_r2scan"}};

}  // namespace

TEST_CASE("functionals as formulas have libxc's values and two orders of derivatives") {
  Matrix two(7, 3);
  two.col(0) << 0.3, 0.2, 0.1, 0.05, 0.1, 0.4, 0.3;
  two.col(1) << 40, 41, 9e3, 8e3, 1e4, 300, 900;
  two.col(2) << 2e-3, 1e-4, 3e-5, -1e-6, 1e-7, 3e-3, 2e-4;
  const Matrix one = two(std::array{0, 2, 5}, Eigen::indexing::all);
  for (const auto& twins : libxc_twins) {
    INFO(twins.first);
    const Model ours = recipe_model(example(twins.first));
    const Model theirs = recipe_model(twins.second);
    for (std::size_t t = 0; t < ours.terms.size(); ++t) {
      CHECK(ours.terms[t].semilocal->family == theirs.terms[t].semilocal->family);
      for (const Matrix& variables : {one, two}) {
        const SemilocalValues a = ours.terms[t].semilocal->evaluate(variables, 2);
        const SemilocalValues b = theirs.terms[t].semilocal->evaluate(variables, 2);
        for (Index k = 0; k < variables.cols(); ++k) {
          CHECK(a.energy[k] / b.energy[k] == doctest::Approx(1).epsilon(1e-9));
          CHECK(a.first.col(k).isApprox(b.first.col(k), 1e-9));
          CHECK(a.second.col(k).isApprox(b.second.col(k), 1e-9));
        }
      }
    }
  }
}

TEST_CASE("they give libxc's energies, gradients and potentials, for one electron too") {
  Points points(2, 3);
  points << 0.1, 0.2, 0.3, 1, -2, 2;
  for (const char* rows : {"1 2\nH 0 0 0\nH 0.3 0.5 0.9", "0 3\nH 0 0 0\nH 0.3 0.5 0.9",
                           "0 2\nBe 0 0 0\nH 0.4 0.6 1.1", "Li 0 0 0\nH 0.4 0.6 1.4"}) {
    const Molecule molecule = molecule_from(rows);
    const System system(molecule, load_basis("6-31g", molecule), {.accuracy = Accuracy::fast});
    for (const auto& twins : libxc_twins) {
      INFO(std::string(rows), twins.first);
      const Model ours = recipe_model(example(twins.first));
      const Model theirs = recipe_model(twins.second);
      const Solution a = solve(ours, system);
      const Solution b = solve(theirs, system);
      CHECK(std::abs(a.energy.total - b.energy.total) < 1e-8);
      CHECK(std::abs(a.frontier.homo.value() - b.frontier.homo.value()) < 1e-6);
      CHECK((nuclear_gradient(ours, system, a).values - nuclear_gradient(theirs, system, b).values)
                .isZero(1e-6));
      const auto potential = potential_values(ours, system, a, 0, points).total;
      if (potential)
        CHECK((*potential - potential_values(theirs, system, b, 0, points).total.value())
                  .isZero(1e-5));
    }
  }
}

TEST_CASE("formula terms pass the generic test, with either kind of potential") {
  for (const char* potential : {"direct", "local"}) {
    const Model model = recipe_model(example("r2scan"),
                                     {std::string("exchange.0.potential=") + potential,
                                      std::string("correlation.0.potential=") + potential,
                                      "exchange.0.let.f=exp(-a)", "correlation.0.let.f=exp(-a)"});
    for (const ModelTerm& term : model.terms) {
      const testing::TermReport report = testing::check_term(term);
      CHECK_MESSAGE(report.passed(), report.message());
    }
  }
}

TEST_CASE("no density, one spin and one orbital leave a formula finite") {
  const Semilocal f = energy_density_formula(
                          "rho * (1 - zeta^2)^(1/3) * sqrt(s) + sqrt(tau - sigma / (8 * rho)) + "
                          "rho * (sigma_aa / (rho_a * tau_a) + sigma_bb / (rho_b * tau_b))")
                          .integrand;
  Matrix variables = Matrix::Zero(7, 4);
  variables.col(1) << 1e3, 0, 8e3, 0, 0, 1, 0;
  variables.col(2) << 0.3, 0.3, 0.7, 0.7, 0.7, 0.7 / 2.4, 0.7 / 2.4;
  variables.col(3) << 0.3, 0.2, 1, -1, 1, 1, 1;
  const SemilocalValues values = f.evaluate(variables, 2);
  CHECK(values.energy[0] == 0);
  CHECK(values.energy[1] == doctest::Approx(8e3));
  CHECK(values.second.allFinite());
}

TEST_CASE("a recipe's formula has its place, its parameters and its forms") {
  Terminal terminal;
  const std::string head = "[parameters]\nk = 0.2\n[[exchange]]\nkind = 'formula'\n";
  const auto refuses = [&](const std::string& lines, std::initializer_list<std::string> words) {
    terminal.write("f.toml", head + lines);
    terminal.refuses("check f.toml", words);
  };
  refuses("enhancement = '1 + sigme'", {"f.toml:5:20", "'sigme'", "'sigma'"});
  refuses("enhancement = 'a'\nlet.a = '''\n1 +\n  2 $'''", {"f.toml:8:5"});
  refuses("enhancement = '1 + zeta'", {"'zeta'", "rho, rs, s, sigma, tau"});
  refuses("energy_density = 'rho_a^2 + rho_a^2'", {"spins are exchanged"});
  refuses("energy_density = 'gga_x_pbe(rho_a, rho_b)'", {"f.toml:5:19", "LDAs alone"});
  refuses("energy_density = 'lda_xx(rho_a, rho_b)'", {"'lda_x'"});
  refuses("energy_density = 'rho'\nenhancement = '1'", {"set one of them"});
  refuses("", {"needs an enhancement"});
  terminal.refuses("check mp2 --set exchange.0.let.a=1", {"'let'"});

  terminal.write("f.toml", head + "let.t = 'tau / rho^(5/3)'\nenhancement = '1 + k / (1 + t)'");
  check_mentions(terminal.run("check oep-f.toml").out, {"potential = \"local\"", "k = 0.2"});
  check_mentions(terminal.run("check f.toml --set exchange.0.let.tt=2").err, {"'tt'"});
  const std::string run = "run He --basis 6-31g --accuracy fast --recipe ";
  check_mentions(terminal.run(run + "f.toml --set exchange.0.let.t=log(1-rho)", 2).err,
                 {"f.toml:6:16", "not a number", "rho = "});
  // The result's own recipe gives it again.
  const nlohmann::json first = terminal.result(run + "f.toml --set k=-0.1");
  terminal.write("again.toml", first["recipe"]["toml"]);
  CHECK(gap_between(first["energy"]["total"],
                    terminal.result(run + "again.toml")["energy"]["total"]) < 1e-12);
  CHECK(gap_between(terminal.result(run + "f.toml --set k=0")["energy"]["total"],
                    terminal.result(run + "lda_x")["energy"]["total"]) < 1e-10);
}

}  // namespace oepdh::test
