#!/usr/bin/env python3
"""Print the Hartree-Fock values in 6-31G that tests/app/properties_test.cpp quotes."""

import numpy as np
from pyscf import dft, gto, scf
from pyscf.hessian import thermo
from pyscf.scf import atom_hf
from scipy.linalg import sqrtm

AMIDOGEN = "N 0 0 0; H 0.3 0.85 0.5; H 0.6 -0.75 0.3"
ANION = "O 0 0 0; H 0.3 0.8 0.48"


def print_populations() -> None:
    molecule = gto.M(atom=AMIDOGEN, basis="6-31g", spin=1, verbose=0)
    method = scf.UHF(molecule).run(conv_tol=1e-12)
    alpha, beta = method.make_rdm1()
    overlap = method.get_ovlp()
    root = sqrtm(overlap).real
    atoms = [slice(*row[2:]) for row in molecule.aoslice_by_atom()]
    grid = dft.Grids(molecule).run(level=5)
    values = dft.numint.eval_ao(molecule, grid.coords)
    parts = []
    for own, symbol in zip(atoms, molecule.elements, strict=True):
        # Spin-restricted, hydrogen too.
        free = atom_hf.AtomSphAverageRHF(gto.M(atom=symbol, basis="6-31g", spin=1, verbose=0)).run()
        parts.append((values[:, own] @ free.mo_coeff) ** 2 @ free.mo_occ)
    share = grid.weights * parts[0] / sum(parts)
    for density in (alpha + beta, alpha - beta):
        mulliken = np.diag(density @ overlap)[atoms[0]].sum()
        loewdin = np.diag(root @ density @ root)[atoms[0]].sum()
        print("on N:", mulliken, loewdin, share @ dft.numint.eval_rho(molecule, values, density))
    mayer = 2 * sum((own @ overlap) * (own @ overlap).T for own in (alpha, beta))
    print("Mayer", mayer[atoms[0], atoms[1]].sum())


def print_vibration() -> None:
    molecule = gto.M(atom=ANION, basis="6-31g", charge=-1, verbose=0)
    method = scf.RHF(molecule).run(conv_tol=1e-12)
    masses = np.array([15.99491462, 1.00782503])
    modes = thermo.harmonic_analysis(molecule, method.Hessian().kernel(), mass=masses)
    dipoles = []
    for step in (0.005, -0.005):
        places = molecule.atom_coords() + step * modes["norm_mode"][0]
        moved = scf.RHF(molecule.set_geom_(places, unit="bohr", inplace=False))
        dipoles.append(moved.run(conv_tol=1e-12).dip_moment(unit="au", verbose=0))
    print("intensity", 974.8801 * np.sum(((dipoles[0] - dipoles[1]) / 0.01) ** 2))
    gas = thermo.thermo(method, modes["freq_au"], 500, 2 * 101325)
    print("enthalpy", gas["H_tot"][0], "Gibbs energy", gas["G_tot"][0])


if __name__ == "__main__":
    print_populations()
    print_vibration()
