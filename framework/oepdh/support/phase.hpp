#pragma once

#include <cstddef>
#include <string_view>

namespace oepdh {
namespace detail {
class PhaseLedger;
}

/// Times a scope under a name, for the `timings` of the job that runs on this thread. An inner
/// phase stops the clock of the one around it. Outside a job it does nothing. Its constructor and
/// progress() throw Interrupted when the job is asked to stop.
class Phase {
 public:
  explicit Phase(std::string_view name);
  ~Phase();
  Phase(const Phase&) = delete;
  Phase& operator=(const Phase&) = delete;

  void count_flops(double flops) const;
  /// Reports that this fraction is done; the end of the scope then reports 1. In a parallel loop,
  /// call it from thread 0 only.
  void progress(double fraction);

 private:
  detail::PhaseLedger* ledger_;
  std::size_t record_ = 0;
  bool reported_ = false;
};

}  // namespace oepdh
