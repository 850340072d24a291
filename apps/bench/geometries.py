"""What gradients cost, how many steps a minimum takes, and how good the geometries are."""

import contextlib
import json
import logging
import statistics
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from processes import Programs, bundled
from tables import heading, row

Array = NDArray[np.float64]

BOHR = 0.529177210903
# r_e in ångström and ω_e in 1/cm, from Huber and Herzberg (1979).
DIATOMICS = {
    ("H", "F"): (0.9168, 4138),
    ("H", "Cl"): (1.2746, 2991),
    ("C", "O"): (1.1283, 2170),
    ("N", "N"): (1.0977, 2359),
    ("F", "F"): (1.4119, 917),
}
STEP_METHOD = ("--recipe", "hf", "--basis", "def2-svp")


class UnsolvedError(RuntimeError):
    """The equations have no solution at some geometry."""


def solve(programs: Programs, task: str, symbols: list[str], bohr: Array, *flags: str) -> Any:
    rows = "".join(f"{s} {x} {y} {z}\n" for s, (x, y, z) in zip(symbols, bohr, strict=True))
    command = [str(programs.binary), task, "-", "--units", "bohr", *flags, "--json", "-"]
    command += ["--threads", str(programs.threads)]
    done = subprocess.run(command, input=rows, capture_output=True, text=True, check=False)
    if done.returncode:
        raise (UnsolvedError if done.returncode == 3 else RuntimeError)(
            f"oepdh failed: {done.stderr[-600:]}"
        )
    return json.loads(done.stdout)


def positions(result: Any) -> Array:
    return np.array([atom["position"] for atom in result["molecule"]["atoms"]])


def gradient_cost(programs: Programs, repeats: int) -> None:
    job = bundled("benzene", "cc-pvtz", fitted=True)
    heading(
        f"{job}: the energy with its gradient, over the energy alone; medians of {repeats}",
        ["Recipe", "Energy, s", "With gradient, s", "Time", "Memory"],
    )
    for recipe in "b2plyp", "oep-1dh-sc":
        pairs = [
            (programs.oepdh(job, recipe), programs.oepdh(job, recipe, "--gradient"))
            for _ in range(repeats)
        ]
        alone, both = (statistics.median(pair[k].seconds for pair in pairs) for k in (0, 1))
        memory = statistics.median(b.megabytes / a.megabytes for a, b in pairs)
        row(f"`{recipe}`", f"{alone:.1f}", f"{both:.1f}", f"{both / alone:.2f}", f"{memory:.2f}")


def geometric_energies(programs: Programs, symbols: list[str], bohr: Array) -> list[float]:
    """Those of each gradient that geomeTRIC asks for, at its defaults."""
    from geometric.engine import Engine
    from geometric.molecule import Molecule
    from geometric.optimize import run_optimizer

    energies = []

    class Ours(Engine):  # type: ignore[misc]
        def calc_new(self, coords: Array, _: str) -> dict[str, Any]:
            flags = (*STEP_METHOD, "--gradient")
            result = solve(programs, "run", symbols, coords.reshape(-1, 3), *flags)
            energies.append(result["energy"]["total"])
            return {"energy": energies[-1], "gradient": np.ravel(result["gradient"])}

    molecule = Molecule()
    molecule.elem, molecule.xyzs = symbols, [bohr * BOHR]
    logging.disable()
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        run_optimizer(customengine=Ours(molecule), input=str(Path(scratch, "start")))
    return energies


def steps(programs: Programs, repeats: int) -> None:
    from ase.collections import g2, s22

    heading(
        f"Gradients to a minimum, from {repeats} starts with each atom moved by 0.1 Å",
        ["Molecule", "`optimize`", "geomeTRIC", "Ratio", "Largest difference in energy, Eh"],
    )
    cases = {"water": g2["H2O"], "ammonia": g2["NH3"], "ethanol": g2["CH3CH2OH"]}
    for name, atoms in (cases | {"water dimer": s22["Water_dimer"]}).items():
        symbols, ours, theirs, gaps = atoms.get_chemical_symbols(), [], [], []
        for seed in range(repeats):
            moves = np.random.default_rng(seed).normal(size=(len(atoms), 3))
            start = (atoms.positions + 0.1 * moves / np.linalg.norm(moves, axis=1)[:, None]) / BOHR
            result = solve(programs, "optimize", symbols, start, *STEP_METHOD)
            energies = geometric_energies(programs, symbols, start)
            ours.append(result["optimization"]["steps"])
            theirs.append(len(energies))
            gaps.append(result["energy"]["total"] - energies[-1])
        counts = [", ".join(map(str, column)) for column in (ours, theirs)]
        row(name, *counts, f"{sum(ours) / sum(theirs):.2f}", f"{max(gaps, key=abs):+.0e}")


def diatomics(programs: Programs, _: int) -> None:
    recipes = ["1dh", "oep-1dh", "oep-1dh-sc"]
    heading("Bond lengths and frequencies", ["", "Measured", *[f"`{name}`" for name in recipes]])
    for (first, second), (length, frequency) in DIATOMICS.items():
        cells = [f"{length:.4f}, {frequency}"]
        for recipe in recipes:
            start = np.array([[0, 0, 0], [0, 0, length / BOHR]])
            # The frequency changes by 5 /cm over what the default criteria leave open.
            flags = ("--recipe", recipe, "--density-fit", "--frequencies", "--max-force", "3e-5")
            try:
                result = solve(programs, "optimize", [first, second], start, *flags)
            except UnsolvedError:
                cells.append("no minimum")
                continue
            found = BOHR * np.linalg.norm(np.subtract(*positions(result)))
            cells.append(f"{found:.4f}, {result['vibrations']['frequencies'][0]:.0f}")
        row(first + ("2" if first == second else second), *cells)
