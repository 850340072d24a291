#pragma once

#include "oepdh/catalogue.hpp"
#include "oepdh/pipeline/pipeline.hpp"

namespace oepdh {

/// The whole catalogue, so any recipe. `StandardPipeline::With<Mine>` adds to it.
using StandardPipeline =
    Pipeline<OneOfList<catalogue::exchange>, OneOfList<catalogue::correlation>,
             OneOfList<catalogue::reference>, OneOfList<catalogue::expander>,
             OneOfList<catalogue::regularizer>, OneOfList<catalogue::homo_condition>,
             OneOfList<catalogue::kernel>, OneOfList<catalogue::dispersion>>;

}  // namespace oepdh
