"""PySCF's ordinary 1DH-BLYP: MOLECULE.xyz BASIS.gbs FITTING_SET|exact CHARGE MULTIPLICITY."""

import json
import sys
import time
from pathlib import Path

from pyscf import df, dft, gto, mp
from pyscf.gto.basis import parse_gaussian


def main(geometry: str, basis_file: str, fitting: str, charge: str, multiplicity: str) -> None:
    elements = {row.split()[0] for row in Path(geometry).read_text().splitlines()[2:]}
    # PySCF is fastest with its own general contractions of the same functions.
    basis: object = Path(basis_file).stem
    if basis == "smiga2016":
        basis = {element: parse_gaussian.load(basis_file, element) for element in elements}

    start = time.perf_counter()
    spin = int(multiplicity) - 1
    molecule = gto.M(atom=geometry, basis=basis, charge=int(charge), spin=spin, verbose=0)
    hybrid = dft.KS(molecule, xc="0.65*HF + 0.35*B88, 0.5775*LYP")
    if fitting != "exact":
        hybrid = hybrid.density_fit(fitting)
    hybrid.conv_tol = 1e-10 if fitting == "exact" else 1e-9
    hybrid.kernel()
    if not hybrid.converged:
        sys.exit("PySCF did not converge")
    if fitting == "exact":
        second_order = (mp.ump2.UMP2 if spin else mp.mp2.RMP2)(hybrid)
    else:
        second_order = (mp.dfump2.DFUMP2 if spin else mp.dfmp2.DFMP2)(hybrid)
        second_order.with_df = df.DF(molecule, auxbasis=f"{basis}-ri")
    energy = hybrid.e_tot + 0.4225 * second_order.kernel(with_t2=False)[0]
    print(json.dumps({"seconds": time.perf_counter() - start, "energy": {"total": energy}}))


if __name__ == "__main__":
    main(*sys.argv[1:])
