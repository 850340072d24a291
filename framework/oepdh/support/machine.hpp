#pragma once

#include <cstddef>
#include <string>

namespace oepdh {

/// One setting governs the OpenMP loops and BLAS.
void set_thread_count(int count);
int thread_count();

/// Bytes that the machine, or the control group that we run in, allows.
std::size_t memory_limit();
/// The most bytes that this process has held.
std::size_t peak_memory();

/// The folder of the bundled recipes and basis sets. Throws InputError when there is none.
std::string data_directory();

}  // namespace oepdh
