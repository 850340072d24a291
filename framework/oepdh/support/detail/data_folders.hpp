#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace oepdh::detail {

/// The bundled data's sub-folder `kind` ("basis", "recipes" and so on). The data are in
/// $OEPDH_DATA_DIR, or else in ../share/oepdh from the program, or else where CMake found them.
std::string data_folder(std::string_view kind);

/// For a host that is no program of ours, such as Python. Call it before any data are read.
void prefer_data_root(const std::string& folder);

/// The sorted names, without `extension` (".toml"), of a folder's files. A missing folder has none.
std::vector<std::string> file_stems(const std::string& folder, std::string_view extension);

/// The path of the bundled file NAME + extension, whatever the letter case of NAME.
std::optional<std::string> find_data_file(std::string_view kind, std::string_view name,
                                          std::string_view extension);

/// Whether a path names something to read: a file, a pipe or a device, but no folder.
bool is_file(const std::string& path);

}  // namespace oepdh::detail
