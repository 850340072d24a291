#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "oepdh/support/blas.hpp"

namespace oepdh {

namespace detail {
class Transport;
}

/// For each rank, the rows that it takes.
using RowSets = std::vector<std::vector<Index>>;

/// The processes that share one calculation; by default, this one alone. All ranks must make the
/// same calls in the same order, and none inside parallel_for. A call throws on every rank where
/// they do not, or where one of them has failed.
class Team {
 public:
  struct Share {
    Index first;
    Index count;
  };

  Team() = default;
  explicit Team(std::shared_ptr<detail::Transport> transport);

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool is_alone() const { return size_ == 1; }

  /// One of so many runs that cover `total` items evenly.
  [[nodiscard]] static Share part(Index total, Index number, Index parts) {
    return {total * number / parts, total * (number + 1) / parts - total * number / parts};
  }
  /// The run of columns that a rank holds, of an array with `total`.
  [[nodiscard]] Share share(Index total, int rank) const;
  [[nodiscard]] Share share(Index total) const { return share(total, rank_); }
  /// Those runs as rows.
  [[nodiscard]] RowSets row_shares(Index total) const;

  [[nodiscard]] Matrix sum(Matrix part) const;
  [[nodiscard]] SpinMatrices sum(SpinMatrices parts) const;
  [[nodiscard]] double sum(double part) const;
  /// One number from each rank.
  [[nodiscard]] Vector gather(double own) const;
  /// The first rank's matrix, whatever the shape of the others'.
  [[nodiscard]] Matrix broadcast(Matrix matrix) const;
  [[nodiscard]] SpinMatrices broadcast(SpinMatrices matrices) const;
  /// Throws unless every rank has the same bytes.
  void require_same(std::string_view bytes) const;
  void require_same(const Matrix& matrix) const;

  /// The whole array, from each rank's share of its `total` columns.
  [[nodiscard]] Matrix join_columns(const MatrixView& own_columns, Index total) const;
  /// This rank's rows of that array, with all their columns.
  [[nodiscard]] Matrix to_rows(const Matrix& own_columns, Index total, const RowSets& rows) const;
  /// Aᵀ A for that array A.
  [[nodiscard]] Matrix column_products(const Matrix& own_columns, Index total,
                                       Arithmetic arithmetic = Arithmetic::full) const;
  /// The way back from to_rows, which adds to `own_columns`.
  void add_to_columns(const Matrix& own_rows, const RowSets& rows, Matrix& own_columns) const;
  /// Sends to the rank that is `step` ahead on a ring, and fills `received`, which must have the
  /// right shape, from the one that is as far behind.
  void pass(const Matrix& sent, int step, Matrix& received) const;
  /// The rank that is `step` ahead, or behind for a negative step.
  [[nodiscard]] int neighbour(int step) const { return ((rank_ + step) % size_ + size_) % size_; }

 private:
  std::shared_ptr<detail::Transport> transport_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace oepdh
