#include <fmt/format.h>
#include <fmt/ranges.h>
#include <pybind11/stl.h>

#include "lowering.hpp"
#include "oepdh/oepdh.hpp"
#include "oepdh/recipe/detail/formulas.hpp"
#include "oepdh/recipe/detail/keys.hpp"
#include "oepdh/recipe/detail/recipe_error.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/testing.hpp"

namespace oepdh::python {
namespace {

/// The adapter with the options of a recipe's entry. `record` gets every option as a plain value.
py::object configured(const py::object& adapter, const PolicyChoice& choice,
                      const detail::Parameters& parameters, const std::string& key,
                      PolicyChoice& record) {
  using Option = std::variant<bool, int, double, std::string>;
  auto options = adapter.attr("options").cast<std::map<std::string, Option>>();
  detail::PolicyView view{Slot::correlation, adapter.attr("kind").cast<std::string>(), {}, {}, {}};
  for (auto& [name, value] : options) {
    view.options.push_back(
        {name, std::visit([](auto& held) { return detail::OptionTarget(&held); }, value)});
  }
  py::object result;
  view.validate = [&] { call_python([&] { result = adapter.attr("with_options")(options); }); };
  detail::read_options(view, choice, parameters, key);
  record = detail::record_options(view);
  if (const auto name = choice.options.find(detail::term_name_key); name != choice.options.end())
    record.options.insert(*name);
  return result;
}

py::object adapter_for(const py::list& adapters, std::string_view slot, const std::string& kind) {
  for (const py::handle adapter : adapters) {
    if (adapter.attr("slot").cast<std::string>() == slot &&
        detail::lower(adapter.attr("kind").cast<std::string>()) == detail::lower(kind)) {
      return py::reinterpret_borrow<py::object>(adapter);
    }
  }
  return py::none();
}

/// The Python term that a choice means, or None. A bundled recipe means a bundled kind.
py::object adapter_meant(const py::list& adapters, std::string_view slot,
                         const PolicyChoice& choice) {
  const auto& bundled = standard_policies().erased().catalogue;
  if (choice.means_bundled && detail::find_policy(bundled, slot, choice.kind)) return py::none();
  return adapter_for(adapters, slot, choice.kind);
}

/// So that the record tells a bundled term from the Python term that has its kind.
void mark_hidden_terms(const py::list& adapters, Recipe& resolved) {
  for (const detail::TermsKey& key : detail::terms_keys) {
    for (TermChoice& term : resolved.*key.member) {
      if (!adapter_for(adapters, key.name, term.policy.kind).is_none())
        term.policy.kind.insert(0, detail::bundled_prefix);
    }
  }
}

/// An orbital term that takes another's place keeps the options that they share.
void inherit_options(const py::object& adapter, PolicyChoice& choice) {
  if (!choice.replaced || adapter.attr("form").cast<std::string>() != "orbital") return;
  if (choice.replaced->kind != "mp2" && choice.replaced->kind != "rpa") return;
  for (const auto& option : choice.replaced->options) {
    if (adapter.attr("common_options").contains(option.first)) choice.options.insert(option);
  }
}

/// Calls visit(adapter, index in the model, slot, index in the slot) for each Python term.
template <class Visit>
void for_each_python_term(const py::list& adapters, const Recipe& recipe, Visit visit) {
  std::size_t place = 0;
  for (const detail::TermsKey& key : detail::terms_keys) {
    for (std::size_t index = 0; index < (recipe.*key.member).size(); ++index, ++place) {
      const py::object adapter =
          adapter_meant(adapters, key.name, (recipe.*key.member)[index].policy);
      if (!adapter.is_none()) visit(adapter, place, key, index);
    }
  }
}

/// Of the terms in the mean field, only a plain Term gives no second derivatives.
void require_response(const Model& model) {
  const auto has_known_response = [](const ModelTerm& term) {
    return term.semilocal || term.is_fock_exchange || term.local_hybrid || term.two_point ||
           term.respond;
  };
  const auto reader = std::ranges::find_if(model.terms, [&](const ModelTerm& term) {
    return term.weight != 0 && (term.treatment == Treatment::optimized ||
                                (term.treatment == Treatment::local && term.reads_mean_field &&
                                 !has_known_response(term)));
  });
  if (reader == model.terms.end()) return;
  for (const ModelTerm& term : model.terms) {
    if (term.weight == 0 || term.treatment != Treatment::density_matrix || has_known_response(term))
      continue;
    throw InputError(
        "the potential of '{}' needs the response of the mean field, and '{}' gives no second "
        "derivatives; write that one as a GridTerm, or use Kohn-Sham denominators",
        reader->label, term.label);
  }
}

detail::Assembly assemble_bundled(const py::list& adapters, const Recipe& recipe) {
  try {
    return standard_policies().erased().assemble(recipe);
  } catch (const detail::RecipeError& error) {
    if (error.reason.find("unknown kind") == std::string::npos) throw;
    std::vector<std::string> kinds;
    for (const py::handle adapter : adapters)
      kinds.push_back(py::str("'{0.kind}' in the slot {0.slot}").format(adapter));
    throw detail::RecipeError(error.origin, fmt::format("{}; from Python it has {}", error.reason,
                                                        fmt::join(kinds, ", ")));
  }
}

/// On its own orbitals. The bundled policies assemble it with a stand-in for each Python term.
detail::Assembly assemble_functional(const py::list& adapters, Recipe source) {
  Recipe with_stand_ins = source;
  with_stand_ins.python.clear();
  for_each_python_term(adapters, with_stand_ins, [&](auto& adapter, auto, auto& key, auto index) {
    inherit_options(adapter, (source.*key.member)[index].policy);
    TermChoice& term = (with_stand_ins.*key.member)[index];
    // A term with an option `name` has none in an [energy] formula.
    const bool takes_name = adapter.attr("options").contains(detail::term_name_key);
    const std::string name = takes_name ? "" : detail::name_of_term(term.policy);
    term = {detail::with_name({.origin = term.policy.origin}, name), {0.0}};
  });
  detail::Assembly assembly = assemble_bundled(adapters, with_stand_ins);
  mark_hidden_terms(adapters, assembly.resolved);
  auto term = assembly.model.terms.begin();
  for (const detail::TermsKey& key : detail::terms_keys) {
    for (const TermChoice& record : assembly.resolved.*key.member)
      (term++)->kind = record.policy.kind;
  }
  const detail::Parameters parameters(source);
  for_each_python_term(adapters, source, [&](auto& adapter, auto place, auto& key, auto index) {
    const std::string address = fmt::format("{}.{}", key.name, index);
    const TermChoice& choice = (source.*key.member)[index];
    TermChoice& record = (assembly.resolved.*key.member)[index];
    const py::object own = configured(adapter, choice.policy, parameters, address, record.policy);
    const double weight = parameters.number(choice.weight, address + ".weight");
    record.weight = {weight};
    assembly.model.terms[place] = lower_python_term(own, weight);
    assembly.foreign_code += adapter.attr("fingerprint").template cast<std::string>();
  });
  if (source.optimize_orbitals) assembly.model = with_optimized_orbitals(assembly.model);
  require_response(assembly.model);
  if (assembly.model.has(Treatment::local)) assembly.model.oep = assembly.oep;
  assembly.source = std::move(source);
  return assembly;
}

detail::Assembly assemble_with(const py::list& adapters, Recipe source) {
  const auto of_orbitals = std::exchange(source.orbitals, nullptr);
  detail::Assembly assembly = assemble_functional(adapters, std::move(source));
  if (of_orbitals) {
    Recipe own = *of_orbitals;
    own.dispersion.reset();  // It moves no electron, and need not be installed.
    detail::Assembly scf = assemble_functional(adapters, std::move(own));
    validate(scf.model);
    assembly.model = on_orbitals_of(scf.model, assembly.model);
    assembly.oep = scf.oep;
    assembly.foreign_code += scf.foreign_code;
    scf.source.dispersion = of_orbitals->dispersion;
    assembly.source.orbitals = std::make_shared<const Recipe>(std::move(scf.source));
    assembly.resolved.orbitals = std::make_shared<const Recipe>(std::move(scf.resolved));
    for (const detail::SlotKey& key : detail::slot_keys) {
      if (!key.section.empty()) (assembly.resolved.*key.member).reset();
    }
  }
  assembly.resolved.python = assembly.source.python;
  validate(assembly.model);
  detail::complete(assembly, standard_policies().erased().catalogue);
  return assembly;
}

}  // namespace

Policies policies_with(const py::list& terms, const std::vector<std::string>& files) {
  if (terms.empty()) return standard_policies();
  const auto assemble = [adapters = share(terms), files](const Recipe& source) {
    detail::refuse_python_files(source, files);
    detail::Assembly assembly;
    call_python([&] { assembly = assemble_with(*adapters, source); });
    return assembly;
  };
  return Policies({standard_policies().erased().catalogue, assemble, {}});
}

detail::AddedRules::Source rules_for(const py::list& terms) {
  return [adapters = share(terms)](const std::string& form) {
    std::string toml;
    call_python([&] {
      for (const py::handle adapter : *adapters) {
        const auto slot = adapter.attr("slot").cast<std::string>();
        const auto kind = adapter.attr("kind").cast<std::string>();
        // A bundled kind has its rules already.
        if (detail::find_policy(standard_policies().erased().catalogue, slot, kind)) continue;
        for (const auto& [name, word] :
             adapter.attr("form_options")(form).cast<std::map<std::string, std::string>>())
          toml += fmt::format("{}.{:?}.{} = {:?}\n", slot, kind, name, word);
      }
    });
    return toml;
  };
}

std::map<std::size_t, py::object> uses_of(const py::object& adapter,
                                          const detail::Assembly& assembly) {
  const auto slot = adapter.attr("slot").cast<std::string>();
  const auto kind = adapter.attr("kind").cast<std::string>();
  std::vector<py::object> in_order;
  for (const Recipe* recipe : {assembly.resolved.orbitals.get(), &assembly.resolved}) {
    if (!recipe) continue;
    detail::for_each_choice(*recipe, [&](std::string_view own_slot, const PolicyChoice& choice) {
      if (own_slot != slot || choice.kind != kind) return;
      PolicyChoice record;
      py::object own = configured(adapter, choice, detail::Parameters(*recipe), kind, record);
      // A recipe that makes the orbitals loses its terms after the SCF.
      if (recipe == &assembly.resolved || option_of(own, "potential") != "none")
        in_order.push_back(std::move(own));
    });
  }
  std::map<std::size_t, py::object> uses;
  for (std::size_t place = 0; const ModelTerm& term : assembly.model.terms) {
    if (detail::slot_name(term.slot) == slot && term.kind == kind)
      uses.emplace(place, in_order.at(uses.size()));
    ++place;
  }
  return uses;
}

void bind_terms(py::module_& module) {
  module.def("check_term", [](const py::object& adapter) {
    const ModelTerm term = lower_python_term(adapter, 1);
    const py::gil_scoped_release unlocked;
    const testing::TermReport report = testing::check_term(term);
    return std::pair{report.faults, report.skipped};
  });
}

}  // namespace oepdh::python
