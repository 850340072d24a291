#include "oepdh/job/detail/parallel/ranks.hpp"

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <exception>
#include <thread>

#include "oepdh/support/detail/digest.hpp"
#include "oepdh/support/detail/kernels/vector_lanes.hpp"
#include "oepdh/support/detail/platform/operating_system.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"

#ifdef OEPDH_WITH_MPI
#include <mpi.h>

#include <mutex>
#include <stop_token>
#endif

namespace oepdh::detail {

// By the variables of Open MPI's mpirun, of PMI launchers, and of srun --mpi=pmix.
bool launched_with_others() {
  const auto several = [](const char* name) {
    const char* value = std::getenv(name);
    return value && parse_integer(value).value_or(1) > 1;
  };
  return several("OMPI_COMM_WORLD_SIZE") || several("PMI_SIZE") ||
         (std::getenv("PMIX_RANK") && several("SLURM_STEP_NUM_TASKS"));
}

namespace {

#ifdef OEPDH_WITH_MPI

/// Ends the MPI that we started, at exit, so that a program can do several scans.
struct MpiSession {
  bool started = false;
  /// After an error the others may be waiting. Leaving without a word makes the launcher end them.
  bool failed = false;

  MpiSession() {
    int running = 0;
    MPI_Initialized(&running);
    int level = 0;
    if (running == 0) MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &level);
    started = running == 0;
    if (!started) return;
    int lanes = vector_lanes();
    MPI_Allreduce(MPI_IN_PLACE, &lanes, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    limit_vector_lanes(lanes);
  }
  ~MpiSession() {
    if (started && !failed) MPI_Finalize();
  }
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;
};

MpiSession& mpi_session() {
  static MpiSession session;
  return session;
}

enum Tag { ready_tag, task_tag, result_tag };

struct Message {
  int source = 0;
  int tag = 0;
  std::string text;
};

void send_message(int target, Tag tag, const std::string& text) {
  MPI_Send(text.data(), static_cast<int>(text.size()), MPI_CHAR, target, tag, MPI_COMM_WORLD);
}

/// A blocking MPI call would take a core from the calculation.
constexpr auto pause_between_looks = std::chrono::milliseconds(2);

std::optional<Message> await_message(const std::stop_token& stop = {}) {
  MPI_Status status;
  for (int arrived = 0; !stop.stop_requested();) {
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &status);
    if (arrived != 0) {
      int size = 0;
      MPI_Get_count(&status, MPI_CHAR, &size);
      Message message{status.MPI_SOURCE, status.MPI_TAG, std::string(size, '\0')};
      MPI_Recv(message.text.data(), size, MPI_CHAR, message.source, message.tag, MPI_COMM_WORLD,
               MPI_STATUS_IGNORE);
      return message;
    }
    std::this_thread::sleep_for(pause_between_looks);
  }
  return {};
}

void work_for_root(const Ranks::Work& work) {
  while (true) {
    send_message(0, ready_tag, "");
    const std::string task = await_message().value_or(Message{}).text;
    if (task.empty()) return;
    work(task, [](const std::string& result) { send_message(0, result_tag, result); });
  }
}

/// A second thread answers the other ranks, so that none waits for the root's own point.
void work_as_root(int others, const std::vector<std::string>& tasks, const Ranks::Work& work,
                  const Ranks::Deliver& collect) {
  std::mutex mutex;
  std::size_t taken = 0;
  const auto next_task = [&] {
    const std::lock_guard lock(mutex);
    return taken < tasks.size() ? tasks[taken++] : "";
  };
  const Ranks::Deliver deliver = [&](const std::string& result) {
    const std::lock_guard lock(mutex);
    collect(result);
  };
  std::jthread dispatcher([&](const std::stop_token& stop) {
    while (others > 0) {
      const std::optional<Message> message = await_message(stop);
      if (!message) return;
      if (message->tag == result_tag) {
        deliver(message->text);
        continue;
      }
      const std::string task = next_task();
      send_message(message->source, task_tag, task);
      if (task.empty()) --others;
    }
  });
  for (std::string task = next_task(); !task.empty(); task = next_task()) work(task, deliver);
  dispatcher.join();
}

#endif

}  // namespace

Ranks::Ranks(bool use_mpi) {
  if (!use_mpi || !launched_with_others()) return;
#ifdef OEPDH_WITH_MPI
  mpi_session();
  int level = 0;
  MPI_Query_thread(&level);
  if (level < MPI_THREAD_SERIALIZED) throw std::runtime_error("this MPI does not support threads");
  started_ = true;
  transport_ = world_transport();
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &local_size_);
  std::vector<unsigned char> cores = allowed_cores();
  MPI_Allreduce(MPI_IN_PLACE, cores.data(), static_cast<int>(cores.size()), MPI_BYTE, MPI_BOR,
                machine);
  local_cores_ = within_quota(static_cast<int>(std::ranges::count(cores, 1)));
  MPI_Comm_free(&machine);
#else
  throw InputError(
      "this oepdh was built without MPI: run it alone, or install MPI (libopenmpi-dev on Debian) "
      "and rebuild");
#endif
}

Ranks::~Ranks() {
#ifdef OEPDH_WITH_MPI
  if (!started_) return;
  if (std::uncaught_exceptions() > 0) {
    mpi_session().failed = true;
  } else {
    // No rank may ask for the next scan's tasks while the root still serves this one.
    MPI_Barrier(MPI_COMM_WORLD);
  }
#endif
}

void Ranks::share(const std::vector<std::string>& tasks, const Work& work,
                  const Deliver& collect) const {
#ifdef OEPDH_WITH_MPI
  if (size_ > 1)
    return is_root() ? work_as_root(size_ - 1, tasks, work, collect) : work_for_root(work);
#endif
  for (const std::string& task : tasks) work(task, collect);
}

void Ranks::together(const std::function<void()>& work) const {
  if (transport_) return transport_->together(work);
  work();
}

bool Ranks::all_have(const std::string& text) const {
  // A double holds 52 bits of the hash.
  const Vector digests = team().gather(static_cast<double>(stable_hash(text) >> 12U));
  return digests.minCoeff() == digests.maxCoeff();
}

void Ranks::require_same_inputs(const std::string& text) const {
  if (all_have(text)) return;
  throw InputError(
      "the MPI ranks disagree on their molecules, recipes, basis files or flags. Each reads them "
      "by itself, so put the files where all ranks see the same ones");
}

bool built_with_mpi() {
#ifdef OEPDH_WITH_MPI
  return true;
#else
  return false;
#endif
}

void let_first_rank_report() {
  const auto is_later = [](const char* name) {
    const char* value = std::getenv(name);
    return value && parse_integer(value).value_or(0) > 0;
  };
  if (launched_with_others() && (is_later("PMIX_RANK") || is_later("PMI_RANK")))
    std::this_thread::sleep_for(std::chrono::seconds(5));
}

bool Ranks::broadcast(bool answer) const {
#ifdef OEPDH_WITH_MPI
  if (size_ == 1) return answer;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibcast(&answer, 1, MPI_CXX_BOOL, 0, MPI_COMM_WORLD, &request);
  for (int done = 0; done == 0;) {
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    if (done == 0) std::this_thread::sleep_for(pause_between_looks);
  }
#endif
  return answer;
}

std::string Ranks::broadcast_text(std::string text) const {
#ifdef OEPDH_WITH_MPI
  if (size_ == 1) return text;
  std::uint64_t size = text.size();
  MPI_Bcast(&size, 1, MPI_UINT64_T, 0, MPI_COMM_WORLD);
  text.resize(size);
  constexpr std::uint64_t piece = 1U << 30U;  // MPI counts in an int.
  for (std::uint64_t first = 0; first < size; first += piece) {
    MPI_Bcast(&text[first], static_cast<int>(std::min(piece, size - first)), MPI_CHAR, 0,
              MPI_COMM_WORLD);
  }
#endif
  return text;
}

}  // namespace oepdh::detail
