#pragma once

#include "oepdh/scf/system.hpp"

// For a term's memory(), and for its batches.
namespace oepdh {

/// Bytes of one spin's Context::own_half_transformed, which bound those of its
/// own_occupied_virtual. It is an estimate that computes no integrals.
double half_transform_memory(const System& system);

/// Bytes that a term may take for one batch of its work. Its memory() must count them.
double batch_memory(const System& system);

/// Bytes that the running job leaves for tables that only save time.
double spare_memory(const System& system);
/// What the reference potential's own tables leave of that.
double memory_beside_tables(const System& system);

}  // namespace oepdh
