"""Print the PySCF energies that tests/job/heavy_test.cpp compares with, in hartree."""

from pyscf import dft, gto, mp, scf


def molecule(atoms, basis="def2-svp", spin=0):
    return gto.M(atom=atoms, basis=basis, ecp=basis, spin=spin, verbose=0)


field = scf.RHF(molecule("H 0 0 0; I 0.6 0.9 1.2")).run(conv_tol=1e-11)
print(f"HI: HF {field.e_tot:.8f}, MP2 without 4s4p {mp.MP2(field, frozen=4).run().e_tot:.8f}")
field = scf.RHF(molecule("Ag 0 0 0; I 0.9 1.5 1.85", "def2-tzvp")).run(conv_tol=1e-11)
print(f"AgI: HF {field.e_tot:.8f}")
field = dft.UKS(molecule("Au 0 0 0", spin=1), xc="pbe0")
field.grids.atom_grid = (200, 590)
print(f"Au: PBE0 {field.run(conv_tol=1e-11).e_tot:.8f}")
