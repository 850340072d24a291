"""The studies of docs/spectra.md: lowest states, charge transfer, and the time of ten singlets."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from processes import HERE, Job, Programs, bundled, measure
from tables import heading, row

EV = 27.211386
BOHR = 0.529177
OWN = "--tamm-dancoff --set response.kernel=own"
METHODS = [
    "pbe0 --tamm-dancoff",
    "wb2plyp --tamm-dancoff",
    "oep-1dh-sc",
    f"oep-wb2plyp-sc {OWN}",
    f"oep-pbe0-2-sc {OWN}",
]
CIS_D = "mp2 --tamm-dancoff --set correlation.mp2.frozen_core=true"
# Finished species stay here, so a study that was cut off goes on.
WORK = HERE.parents[1] / "build/spectra"
# In ångström, with F2 along the axis of ammonia's lone pair.
PAIR = "N 0 0 0\nH 0.94 0 -0.38\nH -0.47 0.814 -0.38\nH -0.47 -0.814 -0.38\nF 0 0 {}\nF 0 0 {}\n"
DISTANCES = [5.0, 7.0, 10.0]


def assessed(programs: Programs, method: str) -> list[dict[str, Any]]:
    WORK.mkdir(exist_ok=True)
    command = [str(programs.binary), "assess", "quest-lowest", "--recipe", *method.split()]
    command += ["--basis", "aug-cc-pvtz", "--density-fit", "--checkpoint", "species"]
    command += ["--threads", str(programs.threads), "--quiet", "--json", "-"]
    done = subprocess.run(command, cwd=WORK, capture_output=True, text=True, check=False)
    # Status 3 says that some species has no solution, which is one of the findings.
    if done.returncode not in (0, 3):
        raise RuntimeError(done.stderr)
    return list(json.loads(done.stdout)["reactions"])


def error_row(name: str, errors: dict[str, float]) -> None:
    def mae(spin: str) -> str:
        own = [abs(error) for state, error in errors.items() if state.endswith(spin)]
        return f"{sum(own) / len(own):.3f}"

    worst = max(errors, key=lambda state: abs(errors[state]))
    mean = sum(errors.values()) / len(errors)
    cells = [mae(""), mae("singlet"), mae("triplet"), f"{mean:+.2f}"]
    row(name, len(errors), *cells, f"{errors[worst]:+.2f} ({worst})")


def lowest_states(programs: Programs, _: int) -> None:
    columns = ["", "States", "MAE", "Singlets", "Triplets", "Mean error", "Largest"]
    heading("quest-lowest, in eV", columns)
    for method in METHODS:
        states = [one for one in assessed(programs, method) if one["status"] == "converged"]
        error_row(f"`{method}`", {one["name"]: one["error"] for one in states})
    states = assessed(programs, CIS_D)
    for name in states[0]["published"]:
        error_row(name, {one["name"]: one["published"][name] - one["reference"] for one in states})
    heading("Our CIS(D) less the published one, in eV", columns)
    error_row("`mp2`", {one["name"]: one["value"] - one["published"]["cis(d)"] for one in states})


def transfer_energy(programs: Programs, method: str, distance: float) -> float:
    """Of the lowest singlet that moves an electron over most of the way from NH3 to F2."""
    with tempfile.TemporaryDirectory() as scratch:
        pair = Path(scratch, "pair.xyz")
        pair.write_text("6\n\n" + PAIR.format(distance - 0.706, distance + 0.706))
        flags = [*method.split(), "--excitations", "12", "--excited-spin", "singlet"]
        result = programs.oepdh(Job(pair, "cc-pvdz"), *flags).result
    states = result["excitations"]["states"]
    return EV * next(
        float(one["energy"]) for one in states if one["charge_distance"] * BOHR > 0.6 * distance
    )


def charge_transfer(programs: Programs, _: int) -> None:
    heading("NH3 → F2, in eV", ["", *[f"{r:g} Å" for r in DISTANCES], "Share of −1/R"])
    attraction = EV * BOHR * (1 / DISTANCES[0] - 1 / DISTANCES[-1])
    for method in METHODS:
        energies = [transfer_energy(programs, method, r) for r in DISTANCES]
        share = (energies[-1] - energies[0]) / attraction
        row(f"`{method}`", *[f"{energy:.2f}" for energy in energies], f"{share:.2f}")


def response_cost(programs: Programs, _: int) -> None:
    job = bundled("benzene", "cc-pvtz", fitted=True)
    ours = programs.oepdh(job, "pbe0", "--excitations", "10", "--excited-spin", "singlet")
    theirs = measure(
        [sys.executable, HERE / "peer_response.py", job.molecule, job.basis],
        {"OMP_NUM_THREADS": str(programs.threads), "OPENBLAS_NUM_THREADS": "1"},
    )
    energies = [one["energy"] for one in ours.result["excitations"]["states"]]
    apart = [abs(a - b) * EV for a, b in zip(energies, theirs.result["excitations"], strict=True)]
    heading("Ten singlets with pbe0", ["", "PySCF, s", "oepdh, s", "Ratio", "Differences, eV"])
    ratio = f"{ours.seconds / theirs.seconds:.3f}"
    row(job, f"{theirs.seconds:.0f}", f"{ours.seconds:.1f}", ratio, f"{max(apart):.4f}")
