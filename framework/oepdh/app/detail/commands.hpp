#pragma once

#include "oepdh/app/detail/arguments.hpp"
#include "oepdh/job/execute.hpp"

// The commands that are no jobs. Each returns the exit status, or throws.
namespace oepdh::detail {

int list_command(const ErasedPipeline& pipeline, const Arguments& arguments);
int check_command(const ErasedPipeline& pipeline, const Arguments& arguments);

int reproduce_command(const Policies& policies, const Arguments& arguments);

/// The page of the libxc functional of this name, or a line for each whose name holds it.
std::string libxc_list(const std::string& name);

}  // namespace oepdh::detail
