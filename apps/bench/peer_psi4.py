"""Psi4's ordinary 1DH-BLYP, as a Psi4 input. Psi4 always fits a double hybrid's MP2 part."""

import json
import os
import time
from pathlib import Path

import psi4

geometry, basis_file, fitting, charge, multiplicity = json.loads(os.environ["OEPDH_BENCH_JOB"])
os.environ["PSIPATH"] = str(Path(basis_file).parent)
functional = {
    "name": "1DH-BLYP",
    "x_functionals": {"GGA_X_B88": {"alpha": 0.35}},
    "x_hf": {"alpha": 0.65},
    "c_functionals": {"GGA_C_LYP": {"alpha": 0.5775}},
    "c_mp2": {"alpha": 0.4225},
}
options = {"basis": Path(basis_file).stem, "puream": True, "e_convergence": 1e-10}
options["scf_type"] = "pk" if fitting == "exact" else "df"
options["reference"] = "rks" if multiplicity == "1" else "uks"

start = time.perf_counter()
psi4.set_memory("4 GB")
psi4.geometry("\n".join([f"{charge} {multiplicity}", *Path(geometry).read_text().splitlines()[2:]]))
psi4.set_options(options)
total = psi4.energy("scf", dft_functional=functional)
print(json.dumps({"seconds": time.perf_counter() - start, "energy": {"total": total}}))
