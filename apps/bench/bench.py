"""Benchmarks oepdh. Run it on an idle machine; the tables are those of the manual."""

import argparse
import os
import sys
from pathlib import Path

import accuracy
import barriers
import chemistry
import forms
import geometries
import peers
import spectra
import studies
import wdh
from processes import HERE, Programs

STUDIES = {
    "peers": peers.compare,
    "psi4": peers.psi4,
    "threads": studies.threads,
    "ranks": studies.ranks,
    "spin": studies.spin,
    "fitting": studies.fitting,
    "fitting-sets": chemistry.fitting_sets,
    "stability": studies.stability,
    "g2": chemistry.g2,
    "sturdiness": chemistry.sturdiness,
    "rpa": studies.rpa,
    "formula": studies.formula,
    "oo": studies.optimised_orbitals,
    "accuracy": accuracy.assess,
    "fit": accuracy.fit,
    "wdh": wdh.fit,
    "forms": forms.compare,
    "gradients": geometries.gradient_cost,
    "steps": geometries.steps,
    "diatomics": geometries.diatomics,
    "barriers": barriers.compare,
    "solvent": barriers.solvent_cost,
    "spectra": spectra.lowest_states,
    "transfer": spectra.charge_transfer,
    "response": spectra.response_cost,
    "clusters": studies.clusters,
    "laplace": studies.laplace,
    "alanines": peers.alanines,
    "complex": peers.metal_complex,
    "caffeine": peers.caffeine,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="*", help=f"{', '.join(STUDIES)} or all; peers by default")
    parser.add_argument("--binary", type=Path, default=HERE.parents[1] / "build/bin/oepdh")
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    names = list(STUDIES) if "all" in options.study else options.study or ["peers"]
    if unknown := set(names) - set(STUDIES):
        parser.error(f"unknown study {min(unknown)}; choose from {', '.join(STUDIES)}")
    if options.repeats < 1 or options.threads < 1:
        parser.error("--repeats and --threads must be at least 1")
    try:
        for name in names:
            STUDIES[name](Programs(options.binary.resolve(), options.threads), options.repeats)
    except (RuntimeError, OSError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
