#include "oepdh/app/app.hpp"
#include "oepdh/oepdh.hpp"
#include "oepdh/support/detail/process_limits.hpp"

// It runs before any library is set up.
[[gnu::section(".preinit_array"), gnu::used]] static auto* const before_libraries =
    &oepdh::detail::refuse_tiny_address_space;

int main(int argc, char** argv) {
  return oepdh::run_command_line(argc, argv, oepdh::standard_policies());
}
