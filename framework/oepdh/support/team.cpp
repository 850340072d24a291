#include "oepdh/support/team.hpp"

#include <algorithm>
#include <numeric>

#include "oepdh/support/blas.hpp"
#include "oepdh/support/detail/transport.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh {
namespace {

constexpr std::string_view team_phase = "communication";

enum class TeamCall { sum, broadcast, join, to_rows, to_columns, pass };

std::uint64_t signature_of(TeamCall call, Index size) {
  return static_cast<std::uint64_t>(size) << 3U | static_cast<std::uint64_t>(call);
}

template <class Dense>
auto numbers_of(Dense&& dense) {
  return std::span(dense.data(), static_cast<std::size_t>(dense.size()));
}

/// A transposition moves a few columns at a time, through one small buffer.
class Panels {
 public:
  Panels(const Team& team, Index total, const RowSets& rows) : team_(team), total_(total) {
    std::size_t tallest = 1;
    for (const auto& set : rows) tallest = std::max(tallest, set.size());
    const Index widest = total / team.size() + 1;
    width_ = std::clamp<Index>((1 << 21) / static_cast<Index>(tallest), 1, widest);
    count_ = (widest + width_ - 1) / width_;
    buffer_.resize(static_cast<Index>(tallest) * width_);
  }

  [[nodiscard]] Index count() const { return count_; }

  /// Within that rank's share; it may be empty.
  [[nodiscard]] Team::Share within(int rank, Index panel) const {
    const Index share = team_.share(total_, rank).count;
    const Index first = std::min(panel * width_, share);
    return {first, std::min(width_, share - first)};
  }

  /// The same columns of an array that has all.
  template <class Whole>
  [[nodiscard]] auto of_whole(Whole& whole, int rank, Index panel) const {
    const auto [first, count] = within(rank, panel);
    return std::span(whole.data() + (team_.share(total_, rank).first + first) * whole.rows(),
                     static_cast<std::size_t>(count * whole.rows()));
  }

  Eigen::Map<Matrix> buffer(Index rows, Index columns) { return {buffer_.data(), rows, columns}; }

 private:
  const Team& team_;
  Index total_;
  Index width_;
  Index count_;
  Vector buffer_;
};

void copy_rows(const MatrixView& from, const std::vector<Index>& rows, Eigen::Ref<Matrix> to) {
  parallel_for(from.cols(), [&](Index p, int /*thread*/) {
    for (Index k = 0; k < to.rows(); ++k) to(k, p) = from(rows[k], p);
  });
}

void add_rows(const MatrixView& from, const std::vector<Index>& rows, Eigen::Ref<Matrix> to) {
  parallel_for(from.cols(), [&](Index p, int /*thread*/) {
    for (Index k = 0; k < from.rows(); ++k) to(rows[k], p) += from(k, p);
  });
}

}  // namespace

Team::Team(std::shared_ptr<detail::Transport> transport)
    : transport_(std::move(transport)), rank_(transport_->rank()), size_(transport_->size()) {}

Team::Share Team::share(Index total, int rank) const { return part(total, rank, size_); }

RowSets Team::row_shares(Index total) const {
  RowSets rows(size_);
  for (int rank = 0; rank < size_; ++rank) {
    rows[rank].resize(share(total, rank).count);
    std::iota(rows[rank].begin(), rows[rank].end(), share(total, rank).first);
  }
  return rows;
}

Matrix Team::sum(Matrix part) const {
  if (is_alone()) return part;
  const Phase phase(team_phase);
  transport_->meet(signature_of(TeamCall::sum, part.size()));
  transport_->sum(numbers_of(part));
  return part;
}

SpinMatrices Team::sum(SpinMatrices parts) const {
  for (Matrix& part : parts) part = sum(std::move(part));
  return parts;
}

double Team::sum(double part) const { return gather(part).sum(); }

Vector Team::gather(double own) const {
  Matrix all = Matrix::Zero(size_, 1);
  all(rank_, 0) = own;
  return sum(std::move(all));
}

Matrix Team::broadcast(Matrix matrix) const {
  if (is_alone()) return matrix;
  const Phase phase(team_phase);
  std::array shape{static_cast<double>(matrix.rows()), static_cast<double>(matrix.cols())};
  transport_->meet(signature_of(TeamCall::broadcast, 0));
  transport_->broadcast(shape, 0);
  matrix.resize(static_cast<Index>(shape[0]), static_cast<Index>(shape[1]));
  transport_->meet(signature_of(TeamCall::broadcast, matrix.size()));
  transport_->broadcast(numbers_of(matrix), 0);
  return matrix;
}

SpinMatrices Team::broadcast(SpinMatrices matrices) const {
  matrices.resize(static_cast<std::size_t>(gather(static_cast<double>(matrices.size()))[0]));
  for (Matrix& matrix : matrices) matrix = broadcast(std::move(matrix));
  return matrices;
}

void Team::require_same(std::string_view bytes) const {
  if (is_alone()) return;
  const Phase phase(team_phase);
  transport_->meet(std::hash<std::string_view>()(bytes));
}

void Team::require_same(const Matrix& matrix) const {
  require_same(std::string_view(reinterpret_cast<const char*>(matrix.data()),
                                sizeof(double) * matrix.size()));
}

Matrix Team::join_columns(const MatrixView& own_columns, Index total) const {
  if (is_alone()) return own_columns;
  const Phase phase(team_phase);
  Matrix whole = large_matrix(own_columns.rows(), total);
  whole.middleCols(share(total).first, share(total).count) = own_columns;
  transport_->meet(signature_of(TeamCall::join, whole.size()));
  for (int from = 0; from < size_; ++from) {
    const auto [first, count] = share(total, from);
    transport_->broadcast(numbers_of(whole.middleCols(first, count)), from);
  }
  return whole;
}

Matrix Team::to_rows(const Matrix& own_columns, Index total, const RowSets& rows) const {
  Matrix own_rows = large_matrix(std::ssize(rows[rank_]), total);
  copy_rows(own_columns, rows[rank_], own_rows.middleCols(share(total).first, own_columns.cols()));
  if (is_alone()) return own_rows;
  const Phase phase(team_phase);
  Panels panels(*this, total, rows);
  transport_->meet(signature_of(TeamCall::to_rows, total));
  for (int step = 1; step < size_; ++step) {
    const int to = neighbour(step);
    const int from = neighbour(-step);
    for (Index panel = 0; panel < panels.count(); ++panel) {
      const auto [first, count] = panels.within(rank_, panel);
      auto sent = panels.buffer(std::ssize(rows[to]), count);
      copy_rows(own_columns.middleCols(first, count), rows[to], sent);
      transport_->exchange(numbers_of(sent), to, panels.of_whole(own_rows, from, panel), from);
    }
  }
  return own_rows;
}

Matrix Team::column_products(const Matrix& own_columns, Index total, Arithmetic arithmetic) const {
  const Matrix own_rows =
      is_alone() ? Matrix() : to_rows(own_columns, total, row_shares(own_columns.rows()));
  return sum(gram_in(arithmetic, {is_alone() ? own_columns : own_rows, Op::transposed}));
}

void Team::add_to_columns(const Matrix& own_rows, const RowSets& rows, Matrix& own_columns) const {
  const Index total = own_rows.cols();
  add_rows(own_rows.middleCols(share(total).first, own_columns.cols()), rows[rank_], own_columns);
  if (is_alone()) return;
  const Phase phase(team_phase);
  Panels panels(*this, total, rows);
  transport_->meet(signature_of(TeamCall::to_columns, total));
  for (int step = 1; step < size_; ++step) {
    const int to = neighbour(step);
    const int from = neighbour(-step);
    for (Index panel = 0; panel < panels.count(); ++panel) {
      const auto [first, count] = panels.within(rank_, panel);
      auto received = panels.buffer(std::ssize(rows[from]), count);
      transport_->exchange(panels.of_whole(own_rows, to, panel), to, numbers_of(received), from);
      add_rows(received, rows[from], own_columns.middleCols(first, count));
    }
  }
}

void Team::pass(const Matrix& sent, int step, Matrix& received) const {
  if (is_alone()) {
    received = sent;
    return;
  }
  const Phase phase(team_phase);
  transport_->meet(signature_of(TeamCall::pass, step));
  transport_->exchange(numbers_of(sent), neighbour(step), numbers_of(received), neighbour(-step));
}

}  // namespace oepdh
