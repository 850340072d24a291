#include "oepdh/app/detail/flags.hpp"

#include <fmt/format.h>

namespace oepdh::detail {
namespace {

constexpr Command command_table[] = {
    {"run", "MOLECULE", "Solve one molecule: a file, a bundled name, an element symbol or -"},
    {"optimize", "MOLECULE", "Find the nearest minimum or transition state of a geometry"},
    {"scan", "MOLECULE...", "Solve several molecules, recipes and values of a key"},
    {"invert", "DENSITY.molden", "Find the Kohn-Sham potential of a density"},
    {"assess", "SET...", "Judge recipes on benchmark sets: bundled names, or folders"},
    {"fit", "SET...", "Fit numbers of a recipe to benchmark sets"},
    {"diagnose", "RECIPE [OTHER...]",
     "Test exact conditions and known failures, beside others or PBE0"},
    {"potentials", "MOLECULE|DENSITY.molden",
     "Lay the potentials of recipes, and of a density, over each other"},
    {"reproduce", "RESULT.json", "Run a stored result again, and compare"},
    {"list", "recipes|components|basis|molecules|sets|libxc [NAME]",
     "Show what there is to choose from"},
    {"check", "RECIPE", "Check a recipe, and show it with every option"}};

constexpr Flag flag_table[] = {
    {"recipe", "NAME|FILE", "run optimize invert fit", "the functional (default: oep-1dh)"},
    {"recipe", "NAME|FILE...", "scan assess diagnose potentials",
     "a functional; repeat for more (default: oep-1dh)"},
    {"set", "KEY=VALUE...", "run optimize scan invert check assess fit diagnose potentials",
     "change a parameter or key of the recipe"},
    {"allow-python", "", "run optimize scan invert check assess fit diagnose potentials reproduce",
     "run the Python files that the recipe names"},
    {"vary", "KEY=VALUES...", "scan",
     "a key, a variable or the charge, FROM:TO:STEP or A,B,C; repeat for a grid"},
    {"reference", "FILE.csv", "scan", "a curve of positions and energies, for the picture"},
    {"density-driven", "[RECIPE]", "assess",
     "each error's part that this recipe's density removes (default: hf)"},
    {"counterpoise", "[SET,SET]", "assess fit",
     "correct binding energies, of all sets or of these"},
    {"extrapolate", "BASIS", "assess fit", "correlation to the limit, from this smaller basis"},
    {"worst", "N", "assess fit", "list and label each set's N largest errors"},
    {"max-heavy-atoms", "N", "assess fit",
     "only reactions whose molecules have at most N beside H"},
    {"free", "NAME[,NAME]...", "fit", "the parameters or keys to fit"},
    {"bound", "NAME=LOW:HIGH...", "fit", "keep a parameter in a range; either end may be left out"},
    {"weight", "SET=W...", "fit", "of a set's squared errors (default: 1)"},
    {"test", "SET...", "fit", "judge the result on these, which take no part in the fit"},
    {"hold-out", "K", "fit", "and on every K-th reaction of the training sets"},
    {"ridge", "X", "fit", "a penalty on the squared distance from the start"},
    {"constraint", "EQUATION...", "fit", "a linear one that the parameters keep, as in a+b=1"},
    {"cross-validate", "K", "fit", "predict each of K folds from the others"},
    {"subset", "N", "fit", "move at most N of the free parameters: those that serve best"},
    {"rounds", "N", "fit", "the most assessments of the training sets (default: 12)"},
    {"output", "FILE.toml", "fit", "write the fitted recipe"},
    {"output", "FILE.xyz", "optimize", "write the final geometry"},
    {"output", "FILE.html", "diagnose", "write the page (default: RECIPE-diagnosis.html)"},
    {"trajectory", "FILE.xyz", "optimize", "write the geometry of every step"},
    {"saddle", "", "optimize", "find a transition state instead"},
    {"freeze", "I,J[,K[,L]][=V]...", "optimize",
     "keep a distance, angle or dihedral, or set it to V"},
    {"freeze", "I,J[,K[,L]][=VALUES]...", "scan", "keep or vary one, and relax the rest"},
    {"output", "FILE.xyz", "scan", "write the relaxed geometries"},
    {"max-force", "X", "optimize scan", "at a minimum, in Eh/bohr (default: by accuracy, 3e-4)"},
    {"max-steps", "N", "optimize scan", "give up after this many steps (default: 100)"},
    {"basis", "NAME|FILE", "run optimize scan assess fit potentials",
     "the orbital basis, or even-tempered (default: uncontracted cc-pVTZ)"},
    {"uncontract", "", "run optimize scan assess fit potentials", "make each primitive a function"},
    {"charge", "Q", "run optimize scan potentials", "the total charge (default: the file's, or 0)"},
    {"multiplicity", "M", "run optimize scan potentials",
     "2S + 1 (default: the file's, or the lowest)"},
    {"electrons", "NA,NB", "run scan", "any numbers of each spin, in place of those two"},
    {"units", "angstrom|bohr", "run optimize scan assess fit potentials",
     "of the geometry file (default: angstrom)"},
    {"unrestricted", "", "run optimize scan assess fit potentials",
     "give a closed shell two sets of orbitals too"},
    {"stability", "follow|check|off", "run optimize scan assess fit potentials",
     "leave a saddle point (default), warn, or skip"},
    {"break-symmetry", "", "run optimize scan assess fit potentials",
     "let a singlet's spins part if the energy falls"},
    {"field", "X,Y,Z", "run optimize scan assess fit", "a uniform electric field, in atomic units"},
    {"solvent", "NAME|EPSILON", "run optimize scan assess fit", "a dielectric around it, by C-PCM"},
    {"accuracy", "fast|default|tight", "run optimize scan invert assess fit diagnose potentials",
     "of grids, integrals and convergence"},
    {"plain", "", "run optimize scan invert assess fit diagnose potentials",
     "turn off all accelerations"},
    {"density-fit", "[BASIS]", "run optimize scan invert assess fit potentials",
     "fit the integrals (default: a matching set)"},
    {"max-iterations", "N", "run optimize scan invert assess fit diagnose potentials",
     "give up after this many"},
    {"density-tolerance", "X", "run optimize scan assess fit",
     "converge the density to this (default: by accuracy)"},
    {"residual-tolerance", "X", "run optimize scan assess fit",
     "and the Kohn-Sham matrix to this, in hartree"},
    {"damping", "X", "run optimize scan assess fit",
     "hold back this share of each step (default: 0)"},
    {"level-shift", "X", "run optimize scan assess fit",
     "raise the virtual levels while iterating, in hartree"},
    {"threads", "N", "run optimize scan invert assess fit diagnose potentials reproduce",
     "for OpenMP and BLAS (default: all cores)"},
    {"memory", "SIZE", "run optimize scan invert assess fit diagnose potentials reproduce",
     "as in 8GB (default: 3/4 of what there is)"},
    {"ip-ea", "", "run optimize scan",
     "IP and EA of a recipe without an OEP, by fractional charge"},
    {"relaxed", "", "run optimize scan",
     "relaxed density and dipole of MP2, a double hybrid or an OEP"},
    {"quasiparticles", "N", "run optimize", "N ionisations and affinities from the self-energy"},
    {"populations", "", "run optimize", "atomic charges and spins, and bond orders"},
    {"temperature", "K", "run optimize",
     "for the thermochemistry of --frequencies (default: 298.15)"},
    {"pressure", "ATM", "run optimize", "likewise (default: 1)"},
    {"polarizability", "", "run optimize", "the static tensor, from relaxed dipoles in fields"},
    {"adiabatic-connection", "", "run", "W(alpha) at fixed density, term by term"},
    {"gradient", "", "run optimize", "the energy's derivatives by the nuclear positions"},
    {"frequencies", "", "run optimize", "harmonic vibrations, from differences of gradients"},
    {"hessian", "RESULT.json", "run", "take its Hessian, for other masses or temperatures"},
    {"excitations", "N", "run", "the lowest N of each spin, by linear response"},
    {"excited-spin", "singlet|triplet|both", "run", "which excitations (default: both)"},
    {"tamm-dancoff", "", "run assess fit", "excitations in the Tamm-Dancoff approximation"},
    {"ip", "IP[,IP]", "invert potentials", "sets the HOMO to -IP; in hartree, or as in 24.59eV"},
    {"ecp", "NAME|FILE", "invert potentials",
     "the basis set with the ECPs that the density was made with"},
    {"points", "FILE", "run invert potentials", "points for fields: x y z in bohr a row"},
    {"line", "X,Y,Z:X,Y,Z[:N]", "run invert potentials",
     "N points on a line, in bohr (default: 401)"},
    {"bond", "I,J[:N]", "run invert potentials", "N points through two atoms, counted from 1"},
    {"fields", "FILE.csv", "run invert potentials", "write density and potentials on the points"},
    {"column", "FIELD...", "run invert", "one more field on the points, such as homo or terms"},
    {"correlated-density", "", "run", "add the density less that with exchange alone"},
    {"cube", "FIELD=FILE...", "run invert", "write a field as a Gaussian cube"},
    {"cube-spacing", "BOHR", "run invert", "between the points of a cube (default: 0.2)"},
    {"transition-orbitals", "NAME", "run",
     "write each excited state's natural ones, as NAME-K.molden"},
    {"molden", "FILE", "run optimize invert", "write the orbitals, and any vibrations"},
    {"json", "FILE|-", "run optimize scan invert assess fit diagnose potentials",
     "write the result as JSON; - replaces the report"},
    {"csv", "FILE|-", "scan", "write one row a point; - replaces the report"},
    {"csv", "FILE|-", "assess fit", "write one row a reaction and recipe"},
    {"statistics", "FILE|-", "assess fit", "write one row a set and recipe, as CSV"},
    {"latex", "FILE|-", "assess fit", "write the tables for LaTeX"},
    {"qcschema", "FILE|-", "run", "write a QCSchema AtomicResult"},
    {"plot", "FILE", "run optimize scan invert assess fit diagnose potentials",
     "draw a picture: .png, .pdf or .svg"},
    {"checkpoint", "FILE", "run optimize scan", "save progress here, and resume from it"},
    {"checkpoint", "FOLDER", "assess fit", "keep finished species here (default: ~/.cache/oepdh)"},
    {"recompute", "", "assess fit", "solve the kept species again"},
    {"emit-cpp", "FILE", "check", "write the main() of an app with this recipe built in"},
    {"depfile", "FILE", "check", "write the files that it depends on, for Make or Ninja"},
    {"quiet", "", "run optimize scan invert assess fit diagnose potentials reproduce",
     "no progress; warnings and errors stay"},
    {"help", "", "run optimize scan invert list check assess fit diagnose potentials reproduce",
     "show this text"},
    {"version", "", "run optimize scan invert list check assess fit diagnose potentials reproduce",
     "show the version"}};

}  // namespace

std::span<const Command> all_commands() { return command_table; }

std::span<const Flag> all_flags() { return flag_table; }

const Flag* find_flag(std::string_view name, std::string_view command) {
  const Flag* found = nullptr;
  for (const Flag& flag : all_flags()) {
    if (flag.name == name && (!found || flag.belongs_to(command))) found = &flag;
  }
  return found;
}

std::string help_text(const std::string& program, const std::string& command) {
  std::string text = command.empty() ? "Self-consistent double hybrids by the optimized effective "
                                       "potential.\n\nUsage:\n"
                                     : "Usage:\n";
  for (const Command& entry : all_commands()) {
    if (!command.empty() && entry.name != command) continue;
    text += fmt::format("  {} {} {}\n      {}.\n", program, entry.name, entry.operands, entry.help);
  }
  const std::string shown = command.empty() ? "run" : command;
  text += fmt::format("\nOptions of {}:\n", shown);
  for (const Flag& flag : all_flags()) {
    if (!flag.belongs_to(shown)) continue;
    text += fmt::format("  {:<36} {}\n", fmt::format("--{} {}", flag.name, flag.value), flag.help);
  }
  if (command.empty()) text += fmt::format("\nFor the others: {} COMMAND --help\n", program);
  return text + "Exit status: 0 done, 2 bad input, 3 not converged or unstable, 1 anything else.\n";
}

}  // namespace oepdh::detail
