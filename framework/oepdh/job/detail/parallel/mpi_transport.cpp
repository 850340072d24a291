#include "oepdh/job/detail/parallel/mpi_transport.hpp"

#ifdef OEPDH_WITH_MPI

#include <fmt/format.h>
#include <mpi.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <optional>
#include <thread>
#include <utility>

#include "oepdh/job/detail/failure.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

/// MPI counts in an int, and its sums take buffers of the message's size.
constexpr std::size_t numbers_per_message = std::size_t{1} << 23U;

template <class Number>
std::span<Number> piece_of(std::span<Number> values, std::size_t first) {
  first = std::min(first, values.size());
  return values.subspan(first, std::min(numbers_per_message, values.size() - first));
}

/// A long wait leaves the core to the ranks that still work.
void wait_gently(MPI_Request& request) {
  using Clock = std::chrono::steady_clock;
  const auto start = Clock::now();
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0;) {
    if (Clock::now() - start < std::chrono::milliseconds(5)) {
      std::this_thread::yield();
    } else {
      std::this_thread::sleep_for(std::chrono::microseconds(100));
    }
  }
}

class MpiTransport final : public WorldTransport {
 public:
  MpiTransport() {
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
  }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }
  [[nodiscard]] double bytes_sent() const override { return bytes_; }

  // The exception is of no kind that a solver would take for its own and recover from.
  void meet(std::uint64_t signature) override {
    if (!failure_) compare(signature, {});
    if (failure_) throw std::runtime_error(failure_->message);
  }

  void sum(std::span<double> values) override {
    for (std::size_t first = 0; first < values.size(); first += numbers_per_message) {
      const auto piece = piece_of(values, first);
      MPI_Allreduce(MPI_IN_PLACE, piece.data(), static_cast<int>(piece.size()), MPI_DOUBLE, MPI_SUM,
                    MPI_COMM_WORLD);
    }
    bytes_ += static_cast<double>(values.size_bytes());
  }

  void broadcast(std::span<double> values, int from) override {
    for (std::size_t first = 0; first < values.size(); first += numbers_per_message) {
      const auto piece = piece_of(values, first);
      MPI_Bcast(piece.data(), static_cast<int>(piece.size()), MPI_DOUBLE, from, MPI_COMM_WORLD);
    }
    if (from == rank_) bytes_ += static_cast<double>(values.size_bytes());
  }

  void exchange(std::span<const double> sent, int to, std::span<double> received,
                int from) override {
    for (std::size_t first = 0; first < std::max(sent.size(), received.size());
         first += numbers_per_message) {
      const auto out = piece_of(sent, first);
      const auto in = piece_of(received, first);
      MPI_Sendrecv(out.data(), static_cast<int>(out.size()), MPI_DOUBLE,
                   out.empty() ? MPI_PROC_NULL : to, tag, in.data(), static_cast<int>(in.size()),
                   MPI_DOUBLE, in.empty() ? MPI_PROC_NULL : from, tag, MPI_COMM_WORLD,
                   MPI_STATUS_IGNORE);
    }
    bytes_ += static_cast<double>(sent.size_bytes());
  }

  void together(const std::function<void()>& work) override {
    failure_.reset();
    try {
      work();
      meet(0);
    } catch (...) {
      if (failure_) throw_failure(*failure_);
      compare(0, own_failure());
      throw;
    }
  }

 private:
  static constexpr int tag = 16;  // Past those of Ranks.

  static JobError own_failure() {
    try {
      return current_failure();
    } catch (...) {
      return {FailureKind::other, Interrupted().what()};
    }
  }

  /// A rank that has failed comes here too, while the others are at their next meeting.
  void compare(std::uint64_t signature, const std::optional<JobError>& own) {
    std::array<std::uint64_t, 3> largest{signature, ~signature,
                                         static_cast<std::uint64_t>(own ? size_ - rank_ : 0)};
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallreduce(MPI_IN_PLACE, largest.data(), largest.size(), MPI_UINT64_T, MPI_MAX,
                   MPI_COMM_WORLD, &request);
    wait_gently(request);
    if (largest[2] > 0) {
      failure_ = failure_of(size_ - static_cast<int>(largest[2]), own.value_or(JobError{}));
    } else if (largest[0] != ~largest[1]) {
      failure_ = {FailureKind::other,
                  "the MPI ranks disagree. All must run the same build on the same inputs and "
                  "flags, on processors of one kind or with one OPENBLAS_CORETYPE"};
    }
  }

  static JobError failure_of(int source, JobError failure) {
    std::array head{static_cast<int>(failure.kind), failure.iterations,
                    static_cast<int>(failure.message.size())};
    MPI_Bcast(head.data(), head.size(), MPI_INT, source, MPI_COMM_WORLD);
    const auto [kind, iterations, length] = head;
    failure.kind = static_cast<FailureKind>(kind);
    failure.iterations = iterations;
    failure.message.resize(length);
    MPI_Bcast(failure.message.data(), length, MPI_CHAR, source, MPI_COMM_WORLD);
    if (source > 0) failure.message = fmt::format("on MPI rank {}: {}", source, failure.message);
    return failure;
  }

  int rank_ = 0;
  int size_ = 1;
  double bytes_ = 0;
  std::optional<JobError> failure_;  // Once all ranks know of it.
};

}  // namespace

std::shared_ptr<WorldTransport> world_transport() { return std::make_shared<MpiTransport>(); }

}  // namespace oepdh::detail

#else

std::shared_ptr<oepdh::detail::WorldTransport> oepdh::detail::world_transport() { return nullptr; }

#endif
