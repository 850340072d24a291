"""Sets that are made from others, or asked of the Basis Set Exchange, give PySCF's energies.

basis_names.py COMMAND
"""

import json
import os
import subprocess
import sys

from pyscf import gto, lib, scf

ATOMS = "O 0 0 0\nH 0 0.1 1\nF 1.4 0 0\n"
# The last is not bundled.
NAMES = ["6-311+g(2df,2p)", "6-311g(3df,3pd)", "ma-def2-tzvp", "aug-pcseg-1", "pc-1"]


def run(command, name):
    words = ["run", "-", "--recipe", "hf", "--basis", name, "--quiet", "--json", "-"]
    environment = os.environ | {"OEPDH_PYTHON": sys.executable, "OEPDH_SYSTEM_BASIS_PATH": ""}
    return subprocess.run(
        [command, *words], input=ATOMS, capture_output=True, text=True, check=False, env=environment
    )


if __name__ == "__main__":
    lib.num_threads(1)
    for basis in NAMES:
        done = run(sys.argv[1], basis)
        assert done.returncode == 0, f"{basis}: {done.stderr}"
        theirs = scf.RHF(gto.M(atom=ATOMS, basis=basis, verbose=0)).kernel()
        difference = json.loads(done.stdout)["energy"]["total"] - theirs
        assert abs(difference) < 1e-5, f"{basis} is off by {difference:.1e} Eh"
    assert run(sys.argv[1], "pc-17").returncode == 2
    print(f"{len(NAMES)} basis sets agree")
