#include "oepdh/job/detail/output/plot.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <vector>

#include "oepdh/io/detail/other_program.hpp"
#include "oepdh/support/detail/data_folders.hpp"
#include "oepdh/support/detail/output_file.hpp"

namespace oepdh::detail {

void draw_plot(const std::string& picture, const std::string& result_json,
               const std::string& fields_csv) {
  // An absolute path cannot be taken for an option.
  const std::string output = std::filesystem::absolute(picture);
  std::string folder = output + ".data-XXXXXX";
  if (!mkdtemp(folder.data())) {
    throw std::runtime_error(fmt::format("cannot create '{}': {}", folder, std::strerror(errno)));
  }
  std::vector<std::string> words{data_folder("plot") + "/oepdh-plot", folder + "/result.json",
                                 "--output", output};
  replace_file(words[1], result_json);
  if (!fields_csv.empty()) {
    words.insert(words.end(), {"--fields", folder + "/fields.csv"});
    replace_file(words.back(), fields_csv);
  }
  try {
    if (!run_program(words)) throw std::runtime_error("the plot tool drew no picture");
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(fmt::format("{}; its data are in '{}'", error.what(), folder));
  }
  std::filesystem::remove_all(folder);
}

}  // namespace oepdh::detail
