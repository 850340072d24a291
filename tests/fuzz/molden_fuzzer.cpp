#include "fuzzer.hpp"
#include "oepdh/io/molden.hpp"

void fuzz(std::string_view bytes) {
  const oepdh::MoldenDensity read = oepdh::parse_molden(decoded(bytes), "input");
  require(read.density.at(0).rows() == read.basis.size());
  require(read.density.size() == 2 || read.molecule.multiplicity == 1);
}
