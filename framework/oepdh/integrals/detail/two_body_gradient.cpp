#include "oepdh/integrals/detail/two_body_gradient.hpp"

#include <algorithm>
#include <map>
#include <span>

#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh::detail {
namespace {

/// For the charges of one bra, their rows in an engine's block and their columns of weights.
using BraMembers = std::vector<std::pair<Index, Index>>;

std::vector<BraMembers> members_by_shell(const BasisSet& auxiliary, const Charges& charges) {
  std::vector<Index> column_of(auxiliary.size(), -1);
  for (Index k = 0; k < std::ssize(charges); ++k) column_of[charges[k].row] = k;
  std::vector<BraMembers> members;
  for (Index offset = 0; const Shell& shell : auxiliary.shells) {
    BraMembers& own = members.emplace_back();
    for (int k = 0; k < shell.size(); ++k) {
      const Index column = column_of[offset + shell_component(shell.l, k)];
      if (column >= 0) own.emplace_back(k, column);
    }
    offset += shell.size();
  }
  return members;
}

/// Engines of several precisions, so that a block with small weights is screened harder.
class GradedEngines {
 public:
  template <class... Shells>
  explicit GradedEngines(TwoBody kind, const Shells&... shells) : precision_(kind.precision) {
    kind.derivatives = true;
    for (int grade = 0; grade < grades; ++grade, kind.precision *= grade_ratio) {
      for (int thread = 0; thread < thread_count(); ++thread)
        engines_.emplace_back(kind, shells...);
    }
  }

  /// Null where even the `largest` weight is negligible.
  TwoBodyEngine* for_block(double largest, int thread) {
    if (largest < precision_) return nullptr;
    std::size_t grade = 0;
    for (; grade + 1 < grades && largest < 1; ++grade) largest *= grade_ratio;
    return &engines_[grade * engines_.size() / grades + thread];
  }

 private:
  static constexpr int grades = 3;
  static constexpr double grade_ratio = 300;

  double precision_;
  std::vector<TwoBodyEngine> engines_;
};

bool on_one_atom(std::span<const int> atoms) {
  return std::ranges::count(atoms, atoms.front()) == std::ssize(atoms);
}

/// Contracts the engine's last blocks. The last centre takes what makes the sum 0.
void add_blocks(const TwoBodyEngine& engine, std::span<const int> atoms, const BraMembers& bra,
                const ShellPairs& pairs, int ket, const Matrix& weights, Matrix& gradient) {
  const auto [first, count, size] = pairs.pairs[ket];
  const int* position = pairs.position.data() + first;
  for (std::size_t centre = 0; centre + 1 < atoms.size(); ++centre) {
    if (atoms[centre] == atoms.back()) continue;
    const double* const* blocks = engine.blocks() + 3 * centre;
    Eigen::RowVector3d sum = Eigen::RowVector3d::Zero();
    for (const auto& [row, column] : bra) {
      const double* weight = &weights(first, column);
      for (int e = 0; e < count; ++e) {
        const Index at = row * size + position[e];
        sum += weight[e] * Eigen::RowVector3d(blocks[0][at], blocks[1][at], blocks[2][at]);
      }
    }
    gradient.row(atoms[centre]) += sum;
    gradient.row(atoms.back()) -= sum;
  }
}

/// A shell pair's stored elements over its Cartesian products. To turn one block of weights that
/// way is cheaper than to turn nine blocks of derivatives the other.
class CartesianPair {
 public:
  CartesianPair(const ShellPairs& pairs, int pair, const Matrix& first, const Matrix& second)
      : size_(first.cols() * second.cols()) {
    const auto [start, count, size] = pairs.pairs[pair];
    for (Index e = start; e < start + count; ++e) {
      const auto left = first.row(pairs.position[e] / second.rows());
      const auto right = second.row(pairs.position[e] % second.rows());
      for (int place = 0; place < size_; ++place) {
        const double factor = left[place / right.size()] * right[place % right.size()];
        if (factor != 0) parts_.push_back({static_cast<int>(e), place, factor});
      }
    }
  }

  /// In the order of an engine's block, from a column for each function of the bra.
  [[nodiscard]] Eigen::Map<const Vector> turn(const Matrix& weights,
                                              std::vector<double>& room) const {
    room.assign(size_ * weights.cols(), 0);
    for (Index k = 0; k < weights.cols(); ++k) {
      for (const auto& [element, place, factor] : parts_)
        room[k * size_ + place] += factor * weights(element, k);
    }
    return {room.data(), std::ssize(room)};
  }

 private:
  struct Part {
    int element;
    int place;
    double factor;
  };

  Index size_;
  std::vector<Part> parts_;
};

/// As add_blocks, with a weight for each integral.
void add_whole_blocks(const TwoBodyEngine& engine, const std::array<int, 3>& atoms,
                      const Eigen::Map<const Vector>& weights, Matrix& gradient) {
  for (Index centre = 0; centre < 2; ++centre) {
    for (Index axis = 0; atoms[centre] != atoms.back() && axis < 3; ++axis) {
      const double sum =
          weights.dot(Eigen::Map<const Vector>(engine.blocks()[3 * centre + axis], weights.size()));
      gradient(atoms[centre], axis) += sum;
      gradient(atoms.back(), axis) -= sum;
    }
  }
}

}  // namespace

void add_three_centre_gradient(const ShellPairs& pairs, const BasisSet& basis,
                               const BasisSet& auxiliary, const Charges& charges, TwoBody kind,
                               const Matrix& weights, Matrix& gradient) {
  Phase phase("derivative integrals");
  GradedEngines engines(kind, EngineShells(auxiliary, {}, 1, false),
                        EngineShells(basis, pairs.shell_indices, kind.precision, false));
  std::vector<Matrix> parts;
  for (int l = 0; l <= max_angular_momentum; ++l) parts.push_back(cartesian_parts(l));
  std::vector<CartesianPair> kets;
  for (const auto& [r, s] : pairs.shell_indices)
    kets.emplace_back(pairs, std::ssize(kets), parts[basis.shells[r].l], parts[basis.shells[s].l]);
  const std::vector<BraMembers> members = members_by_shell(auxiliary, charges);
  std::vector<Matrix> sums(thread_count(), Matrix::Zero(gradient.rows(), 3));
  parallel_for(std::ssize(members), [&](Index bra, int thread) {
    if (thread == 0) phase.progress(static_cast<double>(bra) / static_cast<double>(members.size()));
    const Matrix turn = cartesian_parts(auxiliary.shells[bra].l);
    Matrix own = Matrix::Zero(weights.rows(), turn.cols());
    for (const auto& [row, column] : members[bra])
      own.noalias() += weights.col(column) * turn.row(row);
    std::vector<double> room;
    for (int ket = 0; ket < pairs.size(); ++ket) {
      const auto [r, s] = pairs.shell_indices[ket];
      const std::array atoms{auxiliary.shells[bra].atom, basis.shells[r].atom,
                             basis.shells[s].atom};
      if (on_one_atom(atoms)) continue;
      const auto block = own.middleRows(pairs.pairs[ket].first, pairs.pairs[ket].count);
      TwoBodyEngine* engine = engines.for_block(block.cwiseAbs().maxCoeff(), thread);
      if (!engine || !engine->three_centre(static_cast<int>(bra), ket)) continue;
      add_whole_blocks(*engine, atoms, kets[ket].turn(own, room), sums[thread]);
    }
  });
  gradient += sum_of(sums);
}

void add_two_centre_gradient(const BasisSet& auxiliary, const Charges& charges, TwoBody kind,
                             const Matrix& weights, Matrix& gradient) {
  const Phase phase("derivative integrals");
  TwoBodyEngine engine =
      TwoBodyEngine::metric({kind.interaction, false, 1e-18, true}, EngineShells(auxiliary));
  const std::vector<BraMembers> members = members_by_shell(auxiliary, charges);
  for (int p = 0; p < std::ssize(members); ++p) {
    for (int q = 0; q < p; ++q) {
      const Shell& second = auxiliary.shells[q];
      if (auxiliary.shells[p].atom == second.atom || !engine.two_centre(p, q)) continue;
      for (int axis = 0; axis < 3; ++axis) {
        double sum = 0;
        for (const auto& [i, row] : members[p]) {
          for (const auto& [j, column] : members[q])
            sum += 2 * weights(row, column) * engine.blocks()[axis][i * second.size() + j];
        }
        gradient(auxiliary.shells[p].atom, axis) += sum;
        gradient(second.atom, axis) -= sum;
      }
    }
  }
}

void add_four_centre_gradient(const ShellPairs& pairs, const BasisSet& basis,
                              const Charges& charges, TwoBody kind, Matrix weights,
                              const Matrix& metric_weights, Matrix& gradient) {
  Phase phase("derivative integrals");
  std::map<std::pair<int, int>, Index> column_of;
  for (Index k = 0; const auto [row, column] : charges) column_of[{row, column}] = k++;
  std::vector<std::pair<int, BraMembers>> bras;
  for (int pair = 0; pair < pairs.size(); ++pair) {
    BraMembers members;
    const auto [first, count, size] = pairs.pairs[pair];
    for (Index e = first; e < first + count; ++e) {
      const auto found = column_of.find({pairs.elements[e].row, pairs.elements[e].column});
      if (found == column_of.end()) continue;
      members.emplace_back(pairs.position[e], found->second);
      weights.row(e) += metric_weights.row(found->second);
    }
    if (!members.empty()) bras.emplace_back(pair, std::move(members));
  }

  kind.derivatives = true;
  std::vector<TwoBodyEngine> engines;
  for (int thread = 0; thread < thread_count(); ++thread) engines.emplace_back(kind, pairs.shells);
  std::vector<Matrix> sums(thread_count(), Matrix::Zero(gradient.rows(), 3));
  parallel_for(std::ssize(bras), [&](Index index, int thread) {
    if (thread == 0) phase.progress(static_cast<double>(index) / static_cast<double>(bras.size()));
    const auto& [bra, members] = bras[index];
    const auto [p, q] = pairs.shell_indices[bra];
    for (int ket = 0; ket < pairs.size(); ++ket) {
      const auto [r, s] = pairs.shell_indices[ket];
      const std::array atoms{basis.shells[p].atom, basis.shells[q].atom, basis.shells[r].atom,
                             basis.shells[s].atom};
      if (on_one_atom(atoms) || !engines[thread].four_centre(bra, ket)) continue;
      add_blocks(engines[thread], atoms, members, pairs, ket, weights, sums[thread]);
    }
  });
  gradient += sum_of(sums);
}

}  // namespace oepdh::detail
