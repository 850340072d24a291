#include <doctest/doctest.h>

#include "oepdh/io/basis_library.hpp"
#include "oepdh/io/geometry.hpp"
#include "oepdh/scf/detail/atomic_guess.hpp"
#include "oepdh/scf/detail/diis.hpp"
#include "oepdh/scf/detail/filling.hpp"
#include "oepdh/scf/detail/memory.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/testing.hpp"

namespace oepdh {

TEST_CASE("DIIS solves a linear problem that plain steps do not, in as many steps as unknowns") {
  Matrix a(3, 3);
  a << -2, 0.5, 0, 0.3, 1.5, 0.1, 0, 0.2, 0.4;
  detail::Diis diis(8);
  Vector x = Vector::Zero(3);
  const auto image = [&] { return Vector(product(a, x) + Vector::Ones(3)); };
  for (int step = 0; step < 4; ++step) x = diis.extrapolate(image(), image() - x);
  CHECK((image() - x).norm() < 1e-9);
}

TEST_CASE("the atomic guess holds the neutral atoms' electrons, and none on a ghost") {
  const Molecule molecule{{{17, {0, 0, 0}}, {1, {0, 0, 2.4}}, {8, {0, 5, 0}, true}}};
  const System system(molecule, load_basis("6-31g", molecule));
  CHECK(2 * inner(detail::atomic_densities(system).density(), system.overlap()) ==
        doctest::Approx(18).epsilon(1e-10));
}

TEST_CASE("a partly filled orbital is followed when it changes place") {
  Wavefunction model = testing::water().wavefunction();
  model[0].occupations[4] = 0.999;
  Matrix swapped = model[0].coefficients;
  swapped.col(2).swap(swapped.col(4));
  const Vector occupations =
      detail::following(model, testing::water().system().overlap())(0, swapped);
  CHECK(occupations[2] == 0.999);
  CHECK(occupations[4] == 1);
  CHECK(occupations.sum() == doctest::Approx(4.999));
}

TEST_CASE("a repeated shell costs an orbital, not the run") {
  const Molecule helium{{{2, {}}}};
  BasisSet basis = load_basis("6-31g", helium);
  basis.shells.push_back(basis.shells.back());
  CHECK(System(helium, basis).orthonormal_basis().cols() == 2);
}

TEST_CASE("a job that cannot fit is refused with an amount that then suffices") {
  const Molecule benzene = load_molecule("benzene");
  const BasisSet basis = load_basis("cc-pvtz", benzene);
  const auto refusal = [&](double bytes) -> std::string {
    try {
      detail::require_memory(System(benzene, basis, {.memory = static_cast<std::size_t>(bytes)}),
                             {1, 1, 3e8, true});
    } catch (const InputError& error) {
      return error.what();
    }
    return {};
  };
  const std::string message = refusal(2e8);
  REQUIRE(message.find("--density-fit") != std::string::npos);
  const double gigabytes = std::stod(message.substr(message.find("about ") + 6));
  CHECK(refusal(gigabytes * 1e9).empty());
  CHECK_FALSE(refusal(gigabytes * 0.9e9).empty());
}

}  // namespace oepdh
