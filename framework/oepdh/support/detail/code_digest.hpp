#pragma once

#include <string>

// What tells the code that runs now from the code that made a stored result.
namespace oepdh::detail {

/// Of the sources of framework/ and components/. The build defines it.
const char* source_digest();
/// The git commit that they were built from, with "-dirty" after any change; empty without git.
const char* source_commit();

/// Of the running program and the shared libraries that it has loaded, any of which may hold a
/// user's policy. Where the program cannot be read, it never repeats.
const std::string& program_digest();

}  // namespace oepdh::detail
