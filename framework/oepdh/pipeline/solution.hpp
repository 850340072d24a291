#pragma once

// The released name of this header.
#include "oepdh/solver/solution.hpp"
