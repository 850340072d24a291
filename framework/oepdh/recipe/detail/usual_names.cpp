#include "oepdh/recipe/detail/usual_names.hpp"

#include <array>

#include "oepdh/support/detail/data_folders.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/text_file.hpp"

namespace oepdh::detail {

Document rules_file(const std::string& name) {
  const std::string path = data_folder("recipes") + "/rules/" + name;
  Document document = parse_document(read_text(path), path);
  document.is_bundled = true;
  return document;
}

std::string squeezed(const std::string& name) {
  constexpr std::array<std::pair<std::string_view, const char*>, 2> letters{
      {{"ω", "w"}, {"²", "2"}}};
  std::string key = lower(with_plain_minus(name));
  for (const auto& [printed, typed] : letters) {
    for (auto at = key.find(printed); at != key.npos; at = key.find(printed, at))
      key.replace(at, printed.size(), typed);
  }
  std::erase_if(key,
                [](char c) { return std::string_view("-_ ()/=").find(c) != std::string::npos; });
  return key;
}

void warn_if_ambiguous(Recipe& recipe, const std::string& name, const std::string& meaning) {
  const Document ambiguous = rules_file("ambiguous.toml");
  if (const toml::node* warning = ambiguous.find(squeezed(meaning)))
    recipe.warnings.push_back(in_quotes(name) + " " + ambiguous.as_text(*warning, name));
}

}  // namespace oepdh::detail
