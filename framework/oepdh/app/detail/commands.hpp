#pragma once

#include "oepdh/app/detail/arguments.hpp"
#include "oepdh/job/detail/assembly.hpp"

// The commands that compute nothing. Each returns the exit status, or throws.
namespace oepdh::detail {

int list_command(const ErasedPipeline& pipeline, const Arguments& arguments);
int check_command(const ErasedPipeline& pipeline, const Arguments& arguments);

}  // namespace oepdh::detail
