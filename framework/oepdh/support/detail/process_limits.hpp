#pragma once

#include <cstddef>
#include <optional>

namespace oepdh::detail {

/// Lowers the thread count, which follows the affinity mask, to the quota and to BLAS's
/// maximum. OMP_NUM_THREADS outranks the quota.
void use_default_threads();

/// Puts the start of the heap on huge pages, and keeps it when it is freed. Page faults otherwise
/// take a twentieth of a small run. For a program's main(), since it sets glibc's allocator.
void prepare_heap();

/// What `ulimit -v` or `-d` leaves for arrays, once the program and BLAS's buffers are mapped.
/// Nothing without such a limit.
std::optional<std::size_t> address_space_left();

/// Exits with status 2 where OpenBLAS could not map its first buffers, for it would try for ever.
/// That happens as it loads, so a program calls this OEPDH_BEFORE_LIBRARIES.
void refuse_tiny_address_space(int argc, char** argv, char** environment);

}  // namespace oepdh::detail
