"""Every hybrid of libxc must agree with PySCF on the NH2 radical, or be refused with a reason.

hybrids.py COMMAND [NAME...]
"""

import contextlib
import io
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from pyscf import dft, gto, lib
from pyscf.tools import molden

ATOMS = "N 0 0 0.14\nH 0 0.80 -0.50\nH 0.1 -0.80 -0.48\n"
# Both programs' grids leave this much on the Minnesota functionals. A wrong weight leaves far more.
TOLERANCE = 2e-5
# SCAN and its kin are so rough that the tight grid itself is off by 1e-4 Eh. They are told apart.
ROUGH = {"hyb_mgga_x_mvsh", "hyb_mgga_x_revscan0", "hyb_mgga_x_scan0"}
ROUGH_TOLERANCE = 2e-4


def libxc_hybrids():
    """Those of the libxc that oepdh is built with, which need not be PySCF's."""
    header = Path("/usr/include/xc_funcs.h").read_text()
    names = [line.split()[1][3:].lower() for line in header.splitlines() if "#define" in line]
    return sorted(name for name in names if name.startswith("hyb_"))


def difference(command, name, folder):
    """Our energy less PySCF's for the same density; or the words of a refusal."""
    orbitals = folder / "orbitals.molden"
    words = ["run", "-", "--recipe", name, "--basis", "6-31g", "--accuracy", "tight", "--quiet"]
    words += ["--stability", "off", "--density-tolerance", "1e-3", "--residual-tolerance", "1e-3"]
    words += ["--max-iterations", "30"]
    done = subprocess.run(
        [command, *words, "--molden", orbitals, "--json", "-"],
        input=ATOMS,
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode == 2:
        return done.stderr.strip().removeprefix("error: ")
    if done.returncode:
        return float("nan")
    with contextlib.redirect_stderr(io.StringIO()):  # PySCF remarks on the file's title.
        molecule, _, coefficients, occupations, _, _ = molden.load(orbitals)
    molecule.verbose = 0
    density = np.array([c * n @ c.T for c, n in zip(coefficients, occupations, strict=True)])
    field = dft.UKS(molecule, xc=name)
    field.grids = GRID
    return json.loads(done.stdout)["energy"]["total"] - field.energy_tot(density)


lib.num_threads(1)
MOLECULE = gto.M(atom=ATOMS, basis="6-31g", spin=1, verbose=0)
GRID = dft.Grids(MOLECULE).set(atom_grid=(99, 434)).build()

if __name__ == "__main__":
    agreed, refused, wrong = [], [], []
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[2:] or libxc_hybrids():
            found = difference(sys.argv[1], name, Path(scratch))
            if isinstance(found, str):
                assert name in found, f"the refusal of {name} does not name it: {found}"
                refused.append(found)
            elif abs(found) < TOLERANCE:
                agreed.append(abs(found))
            elif name in ROUGH and abs(found) < ROUGH_TOLERANCE:
                print(f"{name} agrees only to the grid's error: {found:.1e} Eh")
            else:
                wrong.append(f"{name} differs by {found:.1e} Eh")
    print(*refused, *wrong, sep="\n")
    worst = max(agreed, default=0)
    print(f"{len(agreed)} hybrids agree within {worst:.0e} Eh; {len(refused)} are refused")
    sys.exit(bool(wrong))
