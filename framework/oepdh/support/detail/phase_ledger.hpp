#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "oepdh/support/phase.hpp"

namespace oepdh::detail {

struct PhaseRecord {
  std::string name;
  double seconds = 0;
  double flops = 0;
};

/// While it lives, it takes the phases of the thread that made it.
class PhaseLedger {
 public:
  using ProgressListener = std::function<void(std::string_view phase, double fraction)>;

  /// `may_stop` is called at each new phase and each report, and may throw to end the work.
  PhaseLedger(ProgressListener listener, std::function<void()> may_stop);
  ~PhaseLedger();
  PhaseLedger(const PhaseLedger&) = delete;
  PhaseLedger& operator=(const PhaseLedger&) = delete;

  /// In order of first use.
  [[nodiscard]] const std::vector<PhaseRecord>& records() const { return records_; }

 private:
  friend class oepdh::Phase;

  std::size_t enter(std::string_view name);
  void leave();
  void charge_innermost();

  ProgressListener listener_;
  std::function<void()> may_stop_;
  PhaseLedger* outer_;
  std::vector<PhaseRecord> records_;
  std::vector<std::size_t> running_;
  std::chrono::steady_clock::time_point since_;
};

}  // namespace oepdh::detail
