#!/usr/bin/env python3
"""Print the PySCF values that tests/analysis compares with. All are in cc-pVDZ, in hartree."""

from typing import Any

import numpy as np
from pyscf import ao2mo, dft, gto, mp, tdscf

# In bohr, as in tests/analysis/runs.hpp.
WATER = "O 0 0 0; H 0 1.43 1.11; H 0 -1.43 1.11"
NITROGEN = "N 0 0 0; N 0 0 2.074"
AMIDOGEN = "N 0 0 0; H 0 1.52 1.2; H 0 -1.52 1.2"
STATES = 8
MU = 0.5


def kohn_sham(atoms: str, spin: int = 0) -> Any:
    method = dft.KS(gto.M(atom=atoms, unit="bohr", basis="cc-pvdz", spin=spin, verbose=0))
    method.grids.atom_grid = (80, 434)
    method.conv_tol = 1e-12
    return method


def print_excitations(name: str, atoms: str) -> None:
    """From whole matrices, so that no iterative solver can miss a root."""
    ground = kohn_sham(atoms).run(xc="b88,lyp")
    for singlet in (True, False):
        apply, gaps = tdscf.TDA(ground).set(singlet=singlet).gen_vind(ground)
        a = apply(np.eye(gaps.size))
        # Without exact exchange B = A − Δ.
        root = np.sqrt(gaps)
        full = np.sqrt(np.linalg.eigvalsh(root[:, None] * (2 * a - np.diag(gaps)) * root))
        spin = "singlet" if singlet else "triplet"
        print(name, spin, "full", full[:STATES].round(7).tolist())
        print(name, spin, "TDA", np.linalg.eigvalsh(a)[:STATES].round(7).tolist())
    if name == "water":
        for solver in (tdscf.TDDFT, tdscf.TDA):
            states = solver(ground).run(nstates=STATES + 4)
            print(name, solver.__name__, states.e[:STATES].round(7).tolist())
            print(name, "strengths", states.oscillator_strength()[:STATES].round(6).tolist())


def print_radical_excitations() -> None:
    ground = kohn_sham(AMIDOGEN, 1).run(xc="b88,lyp")
    for solver in (tdscf.TDDFT, tdscf.TDA):
        states = solver(ground).run(nstates=STATES + 4)
        print("amidogen", solver.__name__, states.e[:STATES].round(7).tolist())
        print("amidogen strengths", states.oscillator_strength()[:STATES].round(6).tolist())


def print_rsh_mp2(name: str, atoms: str, spin: int) -> None:
    """With XCFun's short-range LDA, which descends from the program of Paziani et al."""
    hybrid = kohn_sham(atoms, spin)
    molecule, numint = hybrid.mol, hybrid._numint

    def short_range(_code: str, rho: Any, spin: int = 0, *_: Any, **__: Any) -> Any:
        return dft.xcfun.eval_xc("LDAERFX,LDAERFC", rho, spin, omega=MU)

    dft.libxc.define_xc_(numint, short_range, "LDA", rsh=(MU, 1.0, -1.0))
    hybrid.run(xc=f"LR_HF({MU})")
    with molecule.with_range_coulomb(MU):
        hybrid._eri = ao2mo.restore(8, molecule.intor("int2e"), molecule.nao)
    orbitals = hybrid.to_hf()
    orbitals._eri, orbitals.converged = hybrid._eri, True
    second_order = mp.MP2(orbitals).kernel()[0]
    print(name, f"RSH {hybrid.e_tot:.8f} long-range MP2 {second_order:.8f}")


def main() -> None:
    print_rsh_mp2("water", WATER, 0)
    print_rsh_mp2("amidogen", AMIDOGEN, 1)
    print_excitations("water", WATER)
    print_excitations("nitrogen", NITROGEN)
    print_radical_excitations()


if __name__ == "__main__":
    main()
