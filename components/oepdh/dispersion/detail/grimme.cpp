#include "oepdh/dispersion/detail/grimme.hpp"

#include <dlfcn.h>

#include <array>
#include <mutex>
#include <vector>

#include "oepdh/dispersion/detail/library_search.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

/// One of the two libraries, whose C interfaces differ in little but their prefix.
class GrimmeLibrary {
 public:
  explicit GrimmeLibrary(GrimmeModel model)
      : prefix_(model == GrimmeModel::d3 ? "dftd3_" : "dftd4_"),
        handle_(
            load_dispersion_library(model == GrimmeModel::d3 ? "libs-dftd3.so" : "libdftd4.so")) {}

  template <class Returned, class... Arguments>
  Returned call(const std::string& name, Arguments... arguments) const {
    void* function = dlsym(handle_, (prefix_ + name).c_str());
    if (!function)
      throw InputError("the dispersion library lacks " + prefix_ + name + "; install a newer one");
    return reinterpret_cast<Returned (*)(Arguments...)>(function)(arguments...);
  }

 private:
  std::string prefix_;
  void* handle_;  // Never closed: it holds the Fortran runtime.
};

/// An object of the library, which the library must delete.
class GrimmeObject {
 public:
  GrimmeObject(const GrimmeLibrary& library, const char* type, void* pointer)
      : library_(library), type_(type), pointer_(pointer) {}
  ~GrimmeObject() { library_.call<void>(std::string("delete_") + type_, &pointer_); }
  GrimmeObject(const GrimmeObject&) = delete;
  GrimmeObject& operator=(const GrimmeObject&) = delete;

  [[nodiscard]] void* get() const { return pointer_; }

 private:
  const GrimmeLibrary& library_;
  const char* type_;
  void* pointer_;
};

/// Fills `gradient`, with x, y and z of each atom, unless that is null.
double call_grimme(GrimmeModel model, const RationalDamping& damping, const Molecule& molecule,
                   double* gradient) {
  static std::mutex mutex;  // The libraries fill their tables on first use.
  const std::lock_guard lock(mutex);
  const GrimmeLibrary library(model);
  const GrimmeObject error(library, "error", library.call<void*>("new_error"));
  const auto check = [&] {
    if (library.call<int>("check_error", error.get()) == 0) return;
    std::array<char, 512> text{};
    const int size = text.size() - 1;
    library.call<void>("get_error", error.get(), text.data(), &size);
    throw InputError(std::string("the dispersion correction failed: ") + text.data());
  };
  const auto make = [&](const char* name, auto... arguments) {
    void* made = library.call<void*>(name, error.get(), arguments...);
    check();
    return made;
  };

  std::vector<int> numbers;
  std::vector<double> positions;
  for (const Atom& atom : molecule.atoms) {
    numbers.push_back(atom.atomic_number);
    positions.insert(positions.end(), atom.position.begin(), atom.position.end());
  }
  const int count = static_cast<int>(numbers.size());
  const double charge = molecule.charge;
  const void* none = nullptr;
  const bool is_d3 = model == GrimmeModel::d3;
  const GrimmeObject structure(
      library, "structure",
      is_d3 ? make("new_structure", count, numbers.data(), positions.data(), none, none)
            : make("new_structure", count, numbers.data(), positions.data(), &charge, none, none));
  const GrimmeObject coefficients(library, "model",
                                  make(is_d3 ? "new_d3_model" : "new_d4_model", structure.get()));
  const auto [s6, s8, s9, a1, a2, alpha] = damping;
  const GrimmeObject parameters(library, "param",
                                make("new_rational_damping", s6, s8, s9, a1, a2, alpha));
  double energy = 0;
  std::array<double, 9> virial{};
  library.call<void>("get_dispersion", error.get(), structure.get(), coefficients.get(),
                     parameters.get(), &energy, gradient, gradient ? virial.data() : nullptr);
  check();
  return energy;
}

}  // namespace

void validate_grimme(GrimmeModel model, const RationalDamping& damping) {
  // A few published a1 are slightly negative. No pair of atoms has a larger R₀, in bohr.
  constexpr double largest_radius = 25;
  if (!(damping.a2 >= 0 && damping.a1 * largest_radius + damping.a2 > 0)) {
    throw InputError(
        "the damping needs a1 and a2, such that a2 is not negative and the radius a1 R0 + a2 is "
        "positive for all atoms");
  }
  const GrimmeLibrary library(model);
}

double grimme_energy(GrimmeModel model, const RationalDamping& damping, const Molecule& molecule) {
  return call_grimme(model, damping, molecule, nullptr);
}

Matrix grimme_gradient(GrimmeModel model, const RationalDamping& damping,
                       const Molecule& molecule) {
  Matrix columns = Matrix::Zero(3, std::ssize(molecule.atoms));
  call_grimme(model, damping, molecule, columns.data());
  return columns.transpose();
}

}  // namespace oepdh::detail
