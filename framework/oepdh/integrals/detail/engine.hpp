#pragma once

#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "oepdh/integrals/interaction.hpp"
#include "oepdh/support/matrix.hpp"
#include "oepdh/system/basis_set.hpp"

// The wall around libint2, whose engine is costly to compile: only engine.cpp includes it.
namespace oepdh::detail {

/// Where component k of an engine's block lies in its shell. Engines give p as x, y, z, which
/// spares libint2 a transformation.
constexpr int shell_component(int l, int k) { return l == 1 ? (k + 2) % 3 : k; }

/// Shells, and chosen pairs of them, in libint2's form.
class EngineShells {
 public:
  explicit EngineShells(const BasisSet& basis, const std::vector<std::pair<int, int>>& pairs = {},
                        double precision = 1e-16);
  /// Shells of monomials x^a y^b z^c, in falling powers of x and y, whose coefficients are taken as
  /// they are. For a OneBodyEngine.
  static EngineShells cartesian(const std::vector<Shell>& shells);

 private:
  friend class OneBodyEngine;
  friend class TwoBodyEngine;
  struct Data;
  std::shared_ptr<const Data> data_;
};

enum class OneBody { overlap, kinetic, nuclear_attraction, position };

// Engines serve one thread each, and are made before the threads start. They return row-major
// blocks that last until their next call, or null for a block that is negligible.

class OneBodyEngine {
 public:
  OneBodyEngine(OneBody kind, const EngineShells& shells, const Molecule& molecule);
  /// One block, or three for `position`.
  const double* const* compute(int first, int second);

 private:
  struct Data;
  std::shared_ptr<Data> data_;
};

struct TwoBody {
  Interaction interaction{};
  bool contact = false;  ///< δ(r − r') in place of the interaction: three-centre overlaps.
  double precision = 1e-14;
  bool derivatives = false;  ///< In place of the integrals: see TwoBodyEngine::blocks().
};

class TwoBodyEngine {
 public:
  /// Four-centre integrals of `shells`.
  TwoBodyEngine(const TwoBody& kind, const EngineShells& shells);
  /// Three-centre integrals, without derivatives.
  TwoBodyEngine(const TwoBody& kind, const EngineShells& auxiliary, const EngineShells& shells);
  /// Two-centre integrals.
  static TwoBodyEngine metric(const TwoBody& kind, const EngineShells& auxiliary);

  const double* four_centre(int bra_pair, int ket_pair);
  const double* three_centre(int auxiliary_shell, int pair);
  const double* two_centre(int first, int second);
  /// Under TwoBody::derivatives, those of the last call, by x, y and z of each shell in turn.
  [[nodiscard]] const double* const* blocks() const;

 private:
  struct Data;
  explicit TwoBodyEngine(std::shared_ptr<Data> data) : data_(std::move(data)) {}
  std::shared_ptr<Data> data_;
};

/// Bytes that a four-centre engine holds for contractions of this depth.
std::size_t engine_bytes(std::size_t primitives);

/// The Boys functions F_0(t) to F_highest(t), for `highest` up to 3 · max_angular_momentum.
void boys_functions(int highest, double t, double* values);

}  // namespace oepdh::detail
