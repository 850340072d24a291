"""MP2 as a Python term, for closed and open shells. Running this file tries it on neon."""

from collections.abc import Iterator

import numpy as np

import oepdh
from oepdh import Array


def pairs(
    context: oepdh.Context, s: int, b: Array, gaps: Array, swap: tuple[int, int]
) -> Iterator[tuple[Array, Array, Array, Array]]:
    """B_jb, K = (ia|jb), K / D and T̃, with jb of the same spin and then of the other."""
    for t, same_spin in (s, True), (context.channels - 1 - s, False):
        k = np.tensordot(b, context.factors(t), (0, 0))
        d = gaps[:, :, None, None] + context.orbitals(t).differences
        d[abs(d) < 1e-10] = np.inf  # A partly filled orbital meets itself.
        yield context.factors(t), k, k / d, (k - k.swapaxes(*swap) if same_spin else k) / d


class MyMp2(oepdh.Term):
    kind = "my-mp2"

    def evaluate(self, context: oepdh.Context, derivative: bool) -> tuple[float, list[Array]]:
        energy, g = 0.0, []
        for s in range(context.channels):
            own, b = context.orbitals(s), context.factors(s)
            by_factors, by_levels = np.zeros(b.shape), np.zeros(len(own.energies))
            for other, k, t, tilde in pairs(context, s, b, own.differences, (1, 3)):
                energy += np.vdot(tilde, k) / context.channels
                by_factors += 2 * np.tensordot(other, tilde, ((1, 2), (2, 3)))
                by_levels[own.occupied] -= np.einsum("iajb,iajb->i", tilde, t)
                by_levels[own.virtual] += np.einsum("iajb,iajb->a", tilde, t)
            if derivative:
                g.append(context.derivative_from_factors(s, by_factors, by_levels))
        return energy, g

    def expectation(self, context: oepdh.Context, channel: int, orbital: int) -> float:
        own, b = context.orbitals(channel), context.factors_of_orbital(channel, orbital)
        gaps = own.energies[orbital] - own.energies
        out = pairs(context, channel, b[:, None, own.virtual], gaps[None, own.virtual], (1, 3))
        into = pairs(context, channel, b[:, own.occupied, None], -gaps[own.occupied, None], (0, 2))
        gained, lost = (sum(np.vdot(tilde, k) for _, k, _, tilde in side) for side in (out, into))
        return float(gained - lost)


if __name__ == "__main__":
    oepdh.check_term(MyMp2)
    result = oepdh.run("Ne", "oep-1dh", terms=[MyMp2], set={"correlation.1.kind": "my-mp2"})
    print(result.energy.total)
