#pragma once

#include <string>
#include <vector>

namespace oepdh::detail {

/// Runs a program without a shell, and says whether it succeeded. What it prints goes into `output`
/// or, without one, to our standard error. Throws std::runtime_error if it cannot be started.
bool run_program(std::vector<std::string> words, std::string* output = nullptr);

/// $OEPDH_PYTHON, or else python3.
std::string python_program();

}  // namespace oepdh::detail
