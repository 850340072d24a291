#pragma once

#include <functional>
#include <string>
#include <vector>

namespace oepdh::detail {

/// The processes of an MPI job, or this one alone. MPI starts only under a launcher, unless the
/// program has started it, and ends with the program.
class Ranks {
 public:
  using Deliver = std::function<void(const std::string& result)>;
  using Work = std::function<void(const std::string& task, const Deliver& deliver)>;

  /// Throws InputError under a launcher when the program was built without MPI.
  explicit Ranks(bool use_mpi);
  ~Ranks();
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;

  [[nodiscard]] bool is_root() const { return rank_ == 0; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] int on_this_machine() const { return local_size_; }
  /// Those that its ranks may use together.
  [[nodiscard]] int cores_on_this_machine() const { return local_cores_; }

  /// Every rank, the root too, takes the root's next task when it is free. No task is empty.
  /// `collect` gets the results on the root, one at a time but from either of two threads.
  void share(const std::vector<std::string>& tasks, const Work& work, const Deliver& collect) const;

  /// Every rank gets the root's answer.
  [[nodiscard]] bool broadcast(bool answer) const;
  /// Likewise. The others must not be long in coming, for this keeps a core busy.
  [[nodiscard]] std::string broadcast_text(std::string text) const;

 private:
  int rank_ = 0;
  int size_ = 1;
  int local_size_ = 1;
  int local_cores_ = 1;
  bool started_ = false;
};

}  // namespace oepdh::detail
