#include <mutex>

#include "oepdh/io/detail/basis/basis_formats.hpp"
#include "oepdh/io/detail/other_program.hpp"

namespace oepdh::detail {
namespace {

// The working folder leaves the path first, so that no file of the user's is taken for a module.
constexpr const char* basis_exchange_script = R"(
import sys
sys.path[:] = filter(None, sys.path)
try:
    import basis_set_exchange as bse
except ImportError:
    sys.exit(1)
def key(name):
    return name.lower().replace("-", "").replace(" ", "")
for name in bse.get_all_basis_names():
    if key(name) == key(sys.argv[1]):
        print(bse.get_basis(name, fmt="json"))
        break
)";

std::optional<BasisFile> ask_basis_set_exchange(const std::string& name) {
  std::string text;
  try {
    if (!run_program({python_program(), "-c", basis_exchange_script, name}, &text))
      return std::nullopt;
  } catch (const std::runtime_error&) {
    return std::nullopt;
  }
  return text.empty() ? BasisFile{} : parse_bse_json(text, name + " of the Basis Set Exchange");
}

}  // namespace

const BasisFile* from_basis_set_exchange(const std::string& name) {
  static std::mutex mutex;
  static std::map<std::string, std::optional<BasisFile>> answers;
  const std::lock_guard lock(mutex);
  std::optional<BasisFile>& answer = answers[name];
  if (!answer) answer = ask_basis_set_exchange(name);
  return answer ? &*answer : nullptr;
}

}  // namespace oepdh::detail
