"""Every element up to Rn must give PySCF's Hartree–Fock energy in def2-SVP, or a lower one.

    elements.py COMMAND [SYMBOL...]

An element of even Z runs as its atom and one of odd Z as its hydride, both as closed shells.
"""

import json
import subprocess
import sys

import basis_set_exchange as bse
from pyscf import gto, lib, scf
from pyscf.data.elements import ELEMENTS

TOLERANCE = 1e-5


def difference(command, z):
    symbol = ELEMENTS[z]
    atoms = f"{symbol} 0 0 0\n" + f"H 0 0 {0.74 if z == 1 else 1.1 if z < 10 else 1.7}\n" * (z % 2)
    words = ["run", "-", "--recipe", "hf", "--basis", "def2-svp", "--multiplicity", "1", "--quiet"]
    done = subprocess.run(
        [command, *words, "--json", "-"], input=atoms, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, f"{symbol}: {done.stderr}"
    # PySCF's own def2 files lack the lanthanides.
    text = bse.get_basis("def2-svp", elements=[z], fmt="nwchem", header=False)
    shells, _, potential = text.partition("\nECP")
    molecule = gto.M(
        atom=atoms,
        basis={"H": "def2-svp", symbol: gto.basis.parse(shells)},
        ecp={symbol: gto.basis.parse_ecp("ECP" + potential)} if potential else {},
        verbose=0,
    )
    field = scf.RHF(molecule).run(conv_tol=1e-9)
    if not field.converged:
        field = field.newton().run()
    return json.loads(done.stdout)["energy"]["total"] - field.e_tot


if __name__ == "__main__":
    lib.num_threads(1)
    numbers = [ELEMENTS.index(symbol) for symbol in sys.argv[2:]] or range(1, 87)
    found = {ELEMENTS[z]: difference(sys.argv[1], z) for z in numbers}
    lower = [symbol for symbol, value in found.items() if value < -TOLERANCE]
    higher = [f"{symbol} by {value:.1e} Eh" for symbol, value in found.items() if value > TOLERANCE]
    print(f"{len(found) - len(lower) - len(higher)} elements agree; lower: {', '.join(lower)}")
    sys.exit(f"above PySCF: {', '.join(higher)}" if higher else 0)
