#pragma once

#include <cstdint>
#include <span>

namespace oepdh::detail {

/// What a Team needs of MPI. Spans may have any length.
class Transport {
 public:
  Transport() = default;
  Transport(const Transport&) = delete;
  Transport& operator=(const Transport&) = delete;
  virtual ~Transport() = default;

  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;

  /// Waits for all ranks. It throws on each if one has failed, or brings another signature. The
  /// calls below come only after it, with nothing between that can fail, so none waits for ever.
  virtual void meet(std::uint64_t signature) = 0;
  virtual void sum(std::span<double> values) = 0;
  virtual void broadcast(std::span<double> values, int from) = 0;
  virtual void exchange(std::span<const double> sent, int to, std::span<double> received,
                        int from) = 0;
};

}  // namespace oepdh::detail
