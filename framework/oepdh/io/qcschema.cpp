#include "oepdh/io/qcschema.hpp"

#include "oepdh/io/detail/geometry/geometry_formats.hpp"
#include "oepdh/io/detail/json_input.hpp"
#include "oepdh/support/detail/data_folders.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/text_file.hpp"
#include "oepdh/support/version.hpp"
#include "oepdh/system/elements.hpp"

namespace oepdh {
namespace {

using QcJson = nlohmann::json;

/// Version 2 moved the driver, the model and the keywords into a `specification`.
bool is_qcschema_2(const QcJson& request) { return request.contains("specification"); }

void flatten_keyword(const std::string& name, const QcJson& value, AtomicInput& input) {
  if (value.is_object()) {
    for (const auto& item : value.items()) {
      flatten_keyword(name + "." + item.key(), item.value(), input);
    }
  } else if (value.is_array()) {
    for (const QcJson& element : value) flatten_keyword(name, element, input);
  } else if (!value.is_null()) {
    input.keywords.emplace_back(name, value.is_string() ? value.get<std::string>() : value.dump());
  }
}

/// The request's own molecule, with its fragments and masses, unless the run changed its state.
QcJson qcschema_molecule(const AtomicInput& input, const QcJson& request) {
  const Molecule& molecule = input.molecule;
  const auto [alpha, beta] = molecule.spin_counts();
  if (request.contains("molecule")) {
    Molecule asked = detail::parse_qcschema_molecule(input.document, "the request");
    asked.atoms = molecule.atoms;  // With their ECPs, which change the counts.
    if (asked.spin_counts() == molecule.spin_counts()) return request.at("molecule");
  }
  QcJson json{{"schema_name", "qcschema_molecule"},
              {"schema_version", is_qcschema_2(request) ? 3 : 2},
              {"name", molecule.title},
              {"molecular_charge", molecule.charge},
              {"molecular_multiplicity", alpha - beta + 1},
              {"fix_com", true},
              {"fix_orientation", true}};
  const bool has_masses =
      std::ranges::any_of(molecule.atoms, [](auto& atom) { return atom.mass.has_value(); });
  for (const Atom& atom : molecule.atoms) {
    json["symbols"].push_back(element_symbol(atom.atomic_number));
    json["real"].push_back(!atom.ghost);
    if (has_masses) json["masses"].push_back(atom_mass(atom));
    for (const double x : atom.position) json["geometry"].push_back(x);
  }
  return json;
}

/// The request as it ran.
QcJson qcschema_request(const AtomicInput& input) {
  const char* driver = input.wants_hessian    ? "hessian"
                       : input.wants_gradient ? "gradient"
                                              : "energy";
  QcJson request =
      input.document.empty() ? QcJson{{"driver", driver}} : QcJson::parse(input.document);
  request["molecule"] = qcschema_molecule(input, request);
  QcJson& specification = is_qcschema_2(request) ? request["specification"] : request;
  specification["model"]["method"] = input.method;
  if (!input.basis.empty()) specification["model"]["basis"] = input.basis;
  return request;
}

QcJson qcschema_properties(const Molecule& molecule, const BasisSet& basis,
                           const Solution& solution) {
  return {{"calcinfo_natom", molecule.atoms.size()},
          {"calcinfo_nbasis", basis.size()},
          {"calcinfo_nmo", solution.wavefunction.at(0).size()},
          {"calcinfo_nalpha", molecule.spin_counts()[0]},
          {"calcinfo_nbeta", molecule.spin_counts()[1]},
          {"nuclear_repulsion_energy", molecule.nuclear_repulsion()},
          {"return_energy", solution.energy.total},
          {"scf_one_electron_energy", solution.energy.one_electron},
          {"scf_dipole_moment", solution.dipole},
          {"scf_iterations", solution.iterations}};
}

std::string qcschema_text(const QcJson& json) {
  return json.dump(2, ' ', false, QcJson::error_handler_t::replace) + "\n";
}

/// Another program's model and keywords mean nothing here, so its result is just a molecule.
bool is_own_result(const QcJson& result) {
  const QcJson::json_pointer creator("/provenance/creator");
  return result.contains(creator) && result.at(creator) == "oepdh";
}

QcJson request_of_result(QcJson result) {
  if (result.contains("input_data")) return result.at("input_data");
  for (const char* key : {"return_result", "properties", "success", "provenance"})
    result.erase(key);
  if (result["extras"].is_object()) result["extras"].erase("oepdh");
  result["schema_name"] = "qcschema_input";
  return result;
}

}  // namespace

std::optional<AtomicInput> load_atomic_input(const std::string& source) {
  if (source != "-" && !detail::is_file(source)) return std::nullopt;
  return parse_atomic_input(detail::read_text(source, limits::geometry_bytes),
                            detail::source_name(source));
}

std::optional<AtomicInput> parse_atomic_input(std::string_view text, std::string_view name) {
  if (!detail::trim(text).starts_with('{')) return std::nullopt;
  QcJson document = detail::JsonInput::parse(text, name);
  std::string request(text);
  if (document.contains("return_result")) {
    if (!is_own_result(document)) return std::nullopt;
    document = request_of_result(document);
    request = qcschema_text(document);
  }
  const detail::JsonInput root(document, name);
  const bool is_request = root.has("driver") || root.has("model") || root.has("specification");
  if (!is_request) return std::nullopt;
  if (root.has("schema_version") && root["schema_version"].integer() > 2) {
    root["schema_version"].fail("an AtomicInput is read up to version 2");
  }
  const detail::JsonInput specification = is_qcschema_2(document) ? root["specification"] : root;
  const std::string driver = specification["driver"].text();
  if (driver != "energy" && driver != "properties" && driver != "gradient" && driver != "hessian") {
    specification["driver"].fail(
        detail::in_quotes(driver) +
        " cannot be computed; ask for 'energy', 'gradient', 'hessian' or 'properties'");
  }
  if (!root.has("molecule")) root.fail("the key 'molecule' is missing");
  const detail::JsonInput model = specification["model"];
  AtomicInput input{detail::parse_qcschema_molecule(text, name), model["method"].text(),
                    model.has("basis") ? model["basis"].text() : ""};
  if (specification.has("keywords")) {
    const detail::JsonInput keywords = specification["keywords"];
    for (const std::string& key : keywords.keys()) flatten_keyword(key, keywords[key].raw(), input);
  }
  input.document = request;
  input.wants_gradient = driver == "gradient";
  input.wants_hessian = driver == "hessian";
  return input;
}

std::string format_atomic_result(const AtomicInput& input, const BasisSet& basis,
                                 const Solution& solution, std::string_view extras) {
  return format_atomic_result(input, basis, solution, Matrix(), extras);
}

std::string format_atomic_result(const AtomicInput& input, const BasisSet& basis,
                                 const Solution& solution, const Matrix& gradient,
                                 std::string_view extras) {
  return format_atomic_result(input, basis, solution, gradient, Matrix(), extras);
}

std::string format_atomic_result(const AtomicInput& input, const BasisSet& basis,
                                 const Solution& solution, const Matrix& gradient,
                                 const Matrix& hessian, std::string_view extras) {
  if (input.wants_hessian && hessian.size() == 0) throw InputError("the request is for a Hessian");
  if (input.wants_gradient && gradient.size() == 0)
    throw InputError("the request is for a gradient");
  const QcJson request = qcschema_request(input);
  const bool second = is_qcschema_2(request);
  QcJson result =
      second ? QcJson{{"input_data", request}, {"molecule", request.at("molecule")}} : request;
  result["schema_name"] = second ? "qcschema_atomic_result" : "qcschema_output";
  result["schema_version"] = second ? 2 : 1;
  result["success"] = true;
  result["provenance"] = {{"creator", "oepdh"}, {"version", version()}, {"routine", "oepdh run"}};
  result["properties"] = qcschema_properties(input.molecule, basis, solution);
  const bool energy = (second ? request.at("specification") : request).at("driver") == "energy";
  result["return_result"] = energy ? QcJson(solution.energy.total) : result.at("properties");
  for (const double slope : gradient.reshaped<Eigen::RowMajor>())
    result["properties"]["return_gradient"].push_back(slope);
  if (input.wants_gradient) result["return_result"] = result.at("properties").at("return_gradient");
  for (const double element : hessian.reshaped())
    result["properties"]["return_hessian"].push_back(element);
  if (input.wants_hessian) result["return_result"] = result.at("properties").at("return_hessian");
  if (!result["extras"].is_object()) result["extras"] = QcJson::object();
  if (!extras.empty()) result["extras"]["oepdh"] = QcJson::parse(extras);
  return qcschema_text(result);
}

std::string format_failed_operation(const AtomicInput& input, std::string_view error_type,
                                    std::string_view message) {
  return format_failed_operation(&input, error_type, message, "");
}

std::string format_failed_operation(const AtomicInput* input, std::string_view error_type,
                                    std::string_view message, std::string_view extras) {
  QcJson failure{{"success", false},
                 {"input_data", input ? qcschema_request(*input) : QcJson()},
                 {"error", {{"error_type", error_type}, {"error_message", message}}}};
  if (!extras.empty()) failure["extras"]["oepdh"] = QcJson::parse(extras);
  return qcschema_text(failure);
}

}  // namespace oepdh
