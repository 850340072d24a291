#include "oepdh/app/app.hpp"
#include "oepdh/oepdh.hpp"
#include "oepdh/support/detail/platform/operating_system.hpp"
#include "oepdh/support/detail/process_limits.hpp"

OEPDH_BEFORE_LIBRARIES static auto* const before_libraries =
    &oepdh::detail::refuse_tiny_address_space;

int main(int argc, char** argv) {
  return oepdh::run_command_line(argc, argv, oepdh::standard_policies());
}
