"""The values of tests/app/fractions_test.cpp and adiabatic_test.cpp, from PySCF."""

from pathlib import Path

import numpy as np
from pyscf import ao2mo, dft, gto

WATER = Path(__file__).resolve().parents[2] / "configs" / "molecules" / "h2o.xyz"
MOLECULE = gto.M(atom=str(WATER), basis="6-31g", verbose=0)


def solved(functional, electrons):
    """The lowest orbitals are filled, and the fraction goes into the next."""
    method = dft.UKS(MOLECULE, xc=functional)
    method.grids.level = 6
    method.conv_tol = 1e-12
    occupations = np.clip(np.subtract.outer(electrons, np.arange(MOLECULE.nao)), 0, 1)
    method.get_occ = lambda *_: occupations
    return method.run()


def rpa_energy(method, coupling=1):
    """By the plasmon formula. A partly filled orbital's transition into itself has no gap."""
    size = MOLECULE.nao
    repulsion = ao2mo.restore(1, MOLECULE.intor("int2e"), size).reshape(size**2, size**2)
    pairs, gaps = [], []
    for orbitals, levels, n in zip(method.mo_coeff, method.mo_energy, method.mo_occ, strict=True):
        for i in np.flatnonzero(n > 0):
            for a in np.flatnonzero(n < 1):
                weight = np.sqrt(n[i] * (1 - n[a]))
                pairs.append(weight * np.outer(orbitals[:, i], orbitals[:, a]).ravel())
                gaps.append(levels[a] - levels[i])
    gaps = np.array(gaps)
    kernel = coupling * np.array(pairs) @ repulsion @ np.array(pairs).T
    squares = np.linalg.eigvalsh(np.diag(gaps**2) + 2 * np.sqrt(np.outer(gaps, gaps)) * kernel)
    return (np.sqrt(squares.clip(0)).sum() - gaps.sum() - np.trace(kernel)) / 2


def lyp_energy(method, coupling):
    """α² E[n_1/α]"""
    functions = dft.numint.eval_ao(MOLECULE, method.grids.coords, deriv=1)
    density = dft.numint.eval_rho(MOLECULE, functions, sum(method.make_rdm1()), xctype="GGA")
    scaled = density / coupling ** np.array([3, 4, 4, 4])[:, None]
    return coupling**2 * (dft.libxc.eval_xc(",lyp", scaled)[0] * density[0]) @ method.grids.weights


def slope(energy, method, coupling, step=1e-4):
    return (energy(method, coupling + step) - energy(method, coupling - step)) / (2 * step)


for electrons in (4.5, 5), (5.3, 5), (4.9999, 5):
    pbe = solved("pbe", electrons)
    print(electrons, f"PBE {pbe.e_tot:.8f}, RPA correlation {rpa_energy(pbe):.8f}")
print(f"W(0.5) of RPA on PBE {slope(rpa_energy, solved('pbe', (5, 5)), 0.5):.8f}")
print(f"W(0.5) of LYP {slope(lyp_energy, solved('blyp', (5, 5)), 0.5):.8f}")
