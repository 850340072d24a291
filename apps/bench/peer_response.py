"""PySCF's ten lowest singlets with PBE0, fitted: MOLECULE.xyz BASIS."""

import json
import sys
import time

from pyscf import dft, gto


def main(geometry: str, basis: str) -> None:
    start = time.perf_counter()
    molecule = gto.M(atom=geometry, basis=basis, verbose=0)
    ground = dft.RKS(molecule, xc="pbe0").density_fit(f"{basis}-jkfit").run()
    response = ground.TDDFT().run(nstates=10)
    if not ground.converged or not all(response.converged):
        sys.exit("PySCF did not converge")
    found = {"energy": {"total": ground.e_tot}, "excitations": list(response.e)}
    print(json.dumps({"seconds": time.perf_counter() - start, **found}))


if __name__ == "__main__":
    main(*sys.argv[1:])
