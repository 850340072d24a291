"""Transition states and a relaxed scan, against geomeTRIC on PySCF; and what a solvent costs."""

import contextlib
import logging
import statistics
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from geometries import BOHR, Array, solve
from processes import Programs, bundled
from tables import heading, row

METHOD = ("--recipe", "pbe0", "--basis", "def2-svp")
# Rough guesses, in ångström.
SADDLES: dict[str, tuple[str, list[list[float]]]] = {
    "HCN → HNC": ("CNH", [[0, 0, 0], [0, 0, 1.15], [1.2, 0, 0.1]]),
    "H + CH4 → H2 + CH3": (
        "CHHHHH",
        [
            [0, 0, 0],
            [0.03, 0, 1.3],
            [0.2, 0.1, 2.35],
            [1.04, 0, -0.3],
            [-0.5, 0.9, -0.3],
            [-0.5, -0.9, -0.3],
        ],
    ),
}
PEROXIDE = ("OOHH", [[0, 0.73, 0], [0, -0.73, 0], [0.8, 0.9, 0.5], [-0.8, -0.9, 0.5]])


def peer_energy(symbols: str, angstrom: Array, dihedral: int | None = None) -> float:
    """At the saddle point, or at the minimum with that dihedral."""
    from pyscf import dft, gto
    from pyscf.geomopt.geometric_solver import optimize

    def method(molecule: Any) -> Any:
        return dft.KS(molecule, xc="pbe0").set(
            grids=dft.Grids(molecule).set(level=4), conv_tol=1e-10
        )

    atoms = list(zip(symbols, angstrom, strict=True))
    start = gto.M(atom=atoms, basis="def2-svp", spin=None, verbose=0)
    logging.disable()
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        Path("frozen").write_text(f"$set\ndihedral 3 1 2 4 {dihedral}\n")
        goal = (
            {"transition": True} if dihedral is None else {"constraints": "frozen", "enforce": 0.1}
        )
        return float(method(optimize(method(start), **goal)).kernel())


def compare(programs: Programs, _: int) -> None:
    heading("PBE0 in def2-SVP", ["Geometry", "Energy, Eh", "Less geomeTRIC's on PySCF"])
    for name, (symbols, start) in SADDLES.items():
        flags = (*METHOD, "--saddle", "--frequencies")
        result = solve(programs, "optimize", list(symbols), np.array(start) / BOHR, *flags)
        energy, imaginary = result["energy"]["total"], result["vibrations"]["imaginary"]
        difference = energy - peer_energy(symbols, np.array(start))
        row(f"{name}, {imaginary} imaginary", f"{energy:.7f}", f"{difference:+.0e}")
    symbols, start = PEROXIDE
    flags = (*METHOD, "--freeze", "3,1,2,4=0:180:30")
    for point in solve(programs, "scan", list(symbols), np.array(start) / BOHR, *flags)["points"]:
        (angle,) = point["values"].values()
        energy = point["energy"]["total"]
        difference = energy - peer_energy(symbols, np.array(start), angle)
        row(f"H2O2 at {angle:.0f}°", f"{energy:.7f}", f"{difference:+.0e}")


def solvent_cost(programs: Programs, repeats: int) -> None:
    recipes = ["pbe0", "b2plyp", "oep-b2plyp-sc"]
    heading(f"The time in water over that in a vacuum; medians of {repeats}", ["", *recipes])
    for job in bundled("benzene", "cc-pvdz"), bundled("benzene", "cc-pvtz", fitted=True):
        ratios = [
            statistics.median(
                programs.oepdh(job, recipe, "--solvent", "water").seconds
                / programs.oepdh(job, recipe).seconds
                for _ in range(repeats)
            )
            for recipe in recipes
        ]
        row(job, *[f"{ratio:.2f}" for ratio in ratios])
