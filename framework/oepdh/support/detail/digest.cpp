#include "oepdh/support/detail/digest.hpp"

#include <fmt/format.h>

namespace oepdh::detail {
namespace {

std::uint64_t little_endian(std::string_view bytes) {
  std::uint64_t word = 0;
  for (std::size_t k = bytes.size(); k-- > 0;)
    word = word << 8U | static_cast<unsigned char>(bytes[k]);
  return word;
}

}  // namespace

std::uint64_t stable_hash(std::string_view bytes) {
  constexpr std::uint64_t multiplier = 0xc6a4a7935bd1e995;
  constexpr std::uint64_t seed = 0xc70f6907;  // That of libstdc++, which made the first keys.
  const auto fold = [](std::uint64_t word) { return word ^ (word >> 47U); };
  std::uint64_t hash = seed ^ (bytes.size() * multiplier);
  for (; bytes.size() >= 8; bytes.remove_prefix(8)) {
    hash =
        (hash ^ (fold(little_endian(bytes.substr(0, 8)) * multiplier) * multiplier)) * multiplier;
  }
  if (!bytes.empty()) hash = (hash ^ little_endian(bytes)) * multiplier;
  return fold(fold(hash) * multiplier);
}

std::string short_digest(std::string_view bytes) {
  return fmt::format("{:016x}", stable_hash(bytes));
}

}  // namespace oepdh::detail
