#pragma once

#include <cstddef>
#include <string>
#include <vector>

// All that only Linux or glibc has. Elsewhere, or with OEPDH_POSIX_ONLY, each function does what
// its comment gives after "Else".
namespace oepdh::detail {

/// A path by which the running program can be read. Else empty.
std::string program_file();
/// The files of the shared libraries in this process. Else none.
std::vector<std::string> loaded_libraries();
/// The address space that they and the program take. Else 0.
std::size_t mapped_code_bytes();

/// Marks the cores that this process may run on, in as many bytes on every machine. Else all.
std::vector<unsigned char> allowed_cores();
/// How many those are, without any allocation.
int allowed_core_count();
/// These, or fewer where the control group's quota allows less. Else these.
int within_quota(int cores);
/// Likewise for bytes of memory.
std::size_t within_memory_quota(std::size_t bytes);
/// The most bytes that this program has held. Else those of the process, before any exec too.
std::size_t peak_resident_bytes();

/// Asks for huge pages under memory that has not been touched. Else nothing.
void advise_huge_pages(void* data, std::size_t bytes);
/// Puts the start of the heap on huge pages, and keeps it when it is freed. Else nothing.
void keep_heap();

/// The number of this process's namespace of process numbers. Else 0.
std::size_t process_namespace();
/// Whether it has ended, and waits for its parent to collect it. Else false.
bool is_zombie(int process);
/// The descriptor of a new file that has no name yet, or −1. Else −1.
int open_unnamed_file(const std::string& folder);
/// Gives it one. Else false.
bool name_file(int descriptor, const std::string& path);

}  // namespace oepdh::detail

#if defined(__GLIBC__) && !defined(OEPDH_POSIX_ONLY)
/// On a program's pointer to a function that is to run before any library is set up. Else it never
/// runs.
#define OEPDH_BEFORE_LIBRARIES [[gnu::section(".preinit_array"), gnu::used]]
#else
#define OEPDH_BEFORE_LIBRARIES [[maybe_unused]]
#endif
