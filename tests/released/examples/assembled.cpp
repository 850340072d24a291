// OEP-1DH assembled in C++. The types fix what the app can do; the values are its defaults.

#include "oepdh/app/app.hpp"
#include "oepdh/catalogue.hpp"

int main(int argc, char** argv) {
  using namespace oepdh;
  using DoubleHybrid = Pipeline<OneOf<ExactExchange, LibxcExchange>, OneOf<LibxcCorrelation, Mp2>,
                                Slater, GaussianExpander, Tsvd, HomoShift>;

  constexpr double lambda = 0.65;
  const DoubleHybrid assembly{
      .name = "OEP-1DH-BLYP, assembled",
      .exchange = {{lambda, ExactExchange(ExchangePotential::local)},
                   {1 - lambda, LibxcExchange("gga_x_b88")}},
      .correlation = {{1 - lambda * lambda, LibxcCorrelation("gga_c_lyp")},
                      {lambda * lambda, Mp2(CorrelationPotential::local)}},
      .regularizer = Tsvd(1e-6),
  };
  return run_app(argc, argv, assembly);
}
