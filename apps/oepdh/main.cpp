#include "oepdh/app/app.hpp"
#include "oepdh/oepdh.hpp"

int main(int argc, char** argv) {
  return oepdh::run_command_line(argc, argv, oepdh::standard_policies());
}
