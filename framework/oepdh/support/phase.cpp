#include "oepdh/support/phase.hpp"

#include <algorithm>
#include <utility>

#include "oepdh/support/detail/phase_ledger.hpp"

namespace oepdh {
namespace {

thread_local detail::PhaseLedger* ledger_of_this_thread = nullptr;

}  // namespace

namespace detail {

PhaseLedger::PhaseLedger(ProgressListener listener, std::function<void()> may_stop)
    : listener_(std::move(listener)),
      may_stop_(std::move(may_stop)),
      outer_(std::exchange(ledger_of_this_thread, this)) {}

PhaseLedger::~PhaseLedger() { ledger_of_this_thread = outer_; }

std::size_t PhaseLedger::enter(std::string_view name) {
  may_stop_();
  charge_innermost();
  const std::size_t record =
      std::ranges::find(records_, name, &PhaseRecord::name) - records_.begin();
  if (record == records_.size()) records_.push_back({std::string(name)});
  running_.push_back(record);
  return record;
}

void PhaseLedger::leave() {
  charge_innermost();
  running_.pop_back();
}

void PhaseLedger::charge_innermost() {
  const auto now = std::chrono::steady_clock::now();
  if (!running_.empty()) {
    records_[running_.back()].seconds += std::chrono::duration<double>(now - since_).count();
  }
  since_ = now;
}

}  // namespace detail

Phase::Phase(std::string_view name) : ledger_(ledger_of_this_thread) {
  if (ledger_) record_ = ledger_->enter(name);
}

Phase::~Phase() {
  if (!ledger_) return;
  ledger_->leave();
  if (!reported_) return;
  try {
    ledger_->listener_(ledger_->records_[record_].name, 1);
  } catch (...) {  // A listener that ends the run gets its turn again at the next report.
  }
}

void Phase::count_flops(double flops) const {
  if (ledger_) ledger_->records_[record_].flops += flops;
}

void Phase::progress(double fraction) {
  if (!ledger_) return;
  ledger_->may_stop_();
  reported_ = fraction < 1;
  ledger_->listener_(ledger_->records_[record_].name, fraction);
}

}  // namespace oepdh
