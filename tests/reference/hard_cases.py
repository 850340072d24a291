"""Print the PySCF energies that tests/scf and tests/solver compare with, in hartree."""

from pyscf import gto, mp, scf

CATION = "O 0 0 -0.2249058930; H 1.4523499293 0 0.8996235720; H -1.4523499293 0 0.8996235720"
# Name, atoms in bohr, basis, charge and unpaired electrons.
CASES = [
    ("hydride", "H 0 0 0", "aug-cc-pvtz", -1, 0),
    ("hydroxide", "O 0 0 0; H 0 0 1.83", "aug-cc-pvdz", -1, 0),
    ("doubly augmented H2", "H 0 0 0; H 0 0 1.4", "d-aug-cc-pvtz", 0, 0),
    ("stretched H2", "H 0 0 0; H 0 0 10", "cc-pvdz", 0, 0),
    ("stretched LiH", "Li 0 0 0; H 0 0 9", "6-31g", 0, 0),
    ("stretched FH", "F 0 0 0; H 0 0 5", "6-31g", 0, 0),
    ("H", "H 0 0 0", "cc-pvtz", 0, 1),
    ("triplet He", "He 0 0 0", "aug-cc-pvtz", 0, 2),
    ("Li", "Li 0 0 0", "cc-pvdz", 0, 1),
    ("He without virtuals", "He 0 0 0", "sto-3g", 0, 0),
    ("water cation", CATION, "cc-pvdz", 1, 1),
    ("He beside a ghost", "He 0 0 0; ghost-He 0 0 3", "cc-pvdz", 0, 0),
]

for name, atoms, basis, charge, spin in CASES:
    molecule = gto.M(atom=atoms, unit="bohr", basis=basis, charge=charge, spin=spin, verbose=0)
    field = (scf.uhf.UHF if spin else scf.RHF)(molecule).newton().run(conv_tol=1e-10).undo_soscf()
    field.run(field.make_rdm1(), conv_tol=1e-13, conv_tol_grad=1e-9, max_cycle=300)
    second_order = mp.MP2(field).kernel()[0] if molecule.nao > 1 else 0.0
    print(f"{name}: HF {field.e_tot:.8f}, MP2 {field.e_tot + second_order:.8f}, {field.converged}")

# Stable unrestricted states in def2-SVP: atoms in ångström, charge and unpaired electrons.
for atoms, charge, spin in [
    ("Fe 0 0 0", 0, 4),
    ("Fe 0 0 0", 2, 4),
    ("Fe 0 0 0; O 0 0 1.616", 0, 4),
    ("N 0 0 0; O 0 0 1.7", 0, 1),
    ("N 0 0 0; O 0 0 2.5", 0, 1),
]:
    molecule = gto.M(atom=atoms, basis="def2-svp", charge=charge, spin=spin, verbose=0)
    field = scf.UHF(molecule).newton().run()
    for _ in range(10):
        lower, _, stable, _ = field.stability(return_status=True)
        if stable:
            break
        field.kernel(lower, field.mo_occ)
    print(f"{atoms}: HF {field.e_tot:.8f}")

field = scf.RHF(gto.M(atom="K 0 0 0; F 0 0 2.17", basis="def2-svp", verbose=0)).run()
for frozen in [0, 1, 2, 3, 4, 5, 6, 8, 9, 10], 6:
    print(f"KF without {frozen}: MP2 {mp.MP2(field, frozen=frozen).run().e_tot:.8f}")
