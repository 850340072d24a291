#!/usr/bin/env python3
"""Print the values that tests/app/spectra_test.cpp quotes, in 6-31G and in hartree.

PySCF supplies the orbitals, the integrals and the response matrices. CIS(D) and the self-energies
are written out here in spin orbitals.
"""

from typing import Any

import numpy as np
from pyscf import ao2mo, dft, gto, scf, tdscf
from scipy.optimize import newton

WATER = "O 0 0 0; H 0.3 0.8 0.45; H 0.6 -0.7 0.3"
AMIDOGEN = "N 0 0 0; H 0.3 0.85 0.5; H 0.6 -0.75 0.3"


def solved(atoms: str, spin: int, functional: str) -> Any:
    molecule = gto.M(atom=atoms, basis="6-31g", spin=spin, verbose=0)
    if functional == "hf":
        return scf.HF(molecule).run(conv_tol=1e-12)
    method = dft.KS(molecule, xc=functional)
    method.grids.atom_grid = (80, 434)
    return method.run(conv_tol=1e-12)


class SpinOrbitals:
    """Of an unrestricted run, with the occupied ones first."""

    def __init__(self, method: Any) -> None:
        order = np.argsort(-np.concatenate(method.mo_occ), kind="stable")
        orbitals = np.hstack(method.mo_coeff)[:, order]
        self.spins = (order >= len(order) // 2).astype(int)
        self.levels = np.concatenate(method.mo_energy)[order]
        self.o, self.v = slice(method.mol.nelectron), slice(method.mol.nelectron, None)
        self.same = self.spins[:, None] == self.spins
        chemists = ao2mo.restore(1, ao2mo.kernel(method.mol, orbitals), len(order))
        self.coulomb = chemists * self.same[:, :, None, None] * self.same
        direct = self.coulomb.transpose(0, 2, 1, 3)
        self.antisymmetric = direct - direct.transpose(0, 1, 3, 2)
        self.gaps = self.levels[self.v] - self.levels[self.o, None]


def cis_d(orbitals: SpinOrbitals, opposite: float, same: float) -> list[float]:
    o, v, g, gaps = orbitals.o, orbitals.v, orbitals.antisymmetric, orbitals.gaps
    kept = orbitals.same[o, v].ravel()
    matrix = np.einsum("ajib->iajb", g[v, o, o, v]).reshape(gaps.size, -1) + np.diag(gaps.ravel())
    energies, vectors = np.linalg.eigh(matrix[np.ix_(kept, kept)])
    pair_gaps = gaps[:, None, :, None] + gaps[None, :, None, :]
    weights = np.where(orbitals.same[o, o], same, opposite)[:, :, None, None]
    t = -weights * g[o, o, v, v] / pair_gaps
    corrected = []
    for energy, vector in zip(energies[:6], vectors.T, strict=False):
        b = np.zeros(gaps.shape)
        b.ravel()[kept] = vector
        particles = np.einsum("abcj,ic->ijab", g[v, v, v, o], b)
        holes = np.einsum("kaij,kb->ijab", g[o, v, o, o], b)
        u = particles - particles.transpose(1, 0, 2, 3) + holes - holes.transpose(0, 1, 3, 2)
        indirect = sum(
            factor * np.einsum(f"jkbc,{indices},ia", g[o, o, v, v], b, t, b, optimize=True)
            for factor, indices in ((0.5, "ib,jkca"), (0.5, "ja,ikcb"), (1, "jb,ikac"))
        )
        corrected.append(energy - np.sum(weights * u**2 / (pair_gaps - energy)) / 4 + indirect)
    return sorted(corrected)


def second_order_level(orbitals: SpinOrbitals, p: int) -> float:
    o, v, g, levels = orbitals.o, orbitals.v, orbitals.antisymmetric, orbitals.levels
    particles = orbitals.gaps[:, :, None] + levels[v]
    holes = levels[o] - orbitals.gaps.T[:, :, None]

    def residual(x: float) -> Any:
        sums = np.sum(g[p, o, v, v] ** 2 / (x - particles)) + np.sum(
            g[p, v, o, o] ** 2 / (x - holes)
        )
        return x - levels[p] - sums / 2

    return float(newton(residual, levels[p]))


def gw_level(orbitals: SpinOrbitals, p: int) -> float:
    """On Hartree-Fock orbitals."""
    o, v, levels, gaps = orbitals.o, orbitals.v, orbitals.levels, orbitals.gaps.ravel()
    kept = orbitals.same[o, v].ravel()
    gaps = gaps[kept]
    coupling = orbitals.coulomb[o, v, o, v].reshape(kept.size, -1)[np.ix_(kept, kept)]
    squares, modes = np.linalg.eigh(np.diag(gaps**2) + 2 * np.sqrt(np.outer(gaps, gaps)) * coupling)
    amplitudes = np.sqrt(gaps)[:, None] * modes / squares**0.25
    strengths = (orbitals.coulomb[p, :, o, v].reshape(len(levels), -1)[:, kept] @ amplitudes) ** 2
    signs = np.where(np.arange(len(levels)) < o.stop, -1, 1)
    poles = levels[:, None] + signs[:, None] * np.sqrt(squares)
    return float(newton(lambda x: x - levels[p] - np.sum(strengths / (x - poles)), levels[p]))


def main() -> None:
    np.set_printoptions(precision=8)
    for atoms, spin, functional in ((WATER, 0, "camb3lyp"), (AMIDOGEN, 1, "pbe0")):
        response = tdscf.TDDFT(solved(atoms, spin, functional)).run(nstates=5, conv_tol=1e-6)
        print(functional, response.e[:3], response.oscillator_strength()[:3])
    radical = SpinOrbitals(solved(AMIDOGEN, 1, "hf"))
    print("CIS(D)", cis_d(radical, 1, 1)[:3], "scaled", cis_d(radical, 1.2, 1 / 3)[:3])
    for name, level in (("second order", second_order_level), ("G0W0", gw_level)):
        levels = np.array([level(radical, p) for p in (3, 4, 7, 8, 9, 17)])
        print(name, "ionisations", np.sort(-levels[:4])[:2], "affinity", np.max(-levels[4:]))


if __name__ == "__main__":
    main()
