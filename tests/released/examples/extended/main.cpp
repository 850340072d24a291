// The whole oepdh command, with two more components that any recipe can name.

#include "oepdh/app/app.hpp"
#include "oepdh/standard_pipeline.hpp"
#include "soft_cutoff.hpp"
#include "wigner.hpp"

int main(int argc, char** argv) {
  return oepdh::run_app<oepdh::StandardPipeline::With<SoftCutoff, Wigner>>(argc, argv);
}
