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

}  // namespace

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
