"""oepdh against the ordinary double hybrid of PySCF and Psi4."""

import math
import statistics
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import ase.io
from processes import HERE, Job, Measurement, Programs, bundled
from tables import heading, phase_table, row

MOLECULES = HERE / "molecules"
BENZENE = bundled("benzene", "cc-pvtz", fitted=True)
JOBS = [
    bundled("h2o", "cc-pvdz"),
    bundled("co", "cc-pvdz"),
    bundled("benzene", "cc-pvdz"),
    BENZENE,
    Job(MOLECULES / "alanine1.xyz", "cc-pvtz", fitted=True),
    Job(MOLECULES / "t-butyl.xyz", "cc-pvtz", fitted=True, multiplicity=2),
]
COMPLEX = Job(MOLECULES / "cucl4.xyz", "def2-tzvpp", fitted=True, charge=-2, multiplicity=2)
CAFFEINE = bundled("caffeine", "cc-pvtz", fitted=True)
RECIPES = ("1dh", "oep-1dh-sc")
# PySCF's default grid alone is off by 1e-5 Eh on benzene. Its RI set for MP2 adds 8e-5 there, and
# more on caffeine.
AGREEMENT = 3e-5
AGREEMENT_WHEN_FITTED = 5e-4


def askew(job: Job, folder: str) -> Job:
    """The molecule as a file would have it: along no axis, and to six decimals."""
    atoms = ase.io.read(job.molecule)
    assert isinstance(atoms, ase.Atoms)
    atoms.euler_rotate(23, 41, 67)
    atoms.translate(0.3)
    path = Path(folder, job.molecule.name)
    ase.io.write(path, atoms, format="xyz", fmt="%.6f")
    return replace(job, molecule=path)


def median(runs: list[Measurement]) -> float:
    return statistics.median(run.seconds for run in runs)


def cost(runs: list[Measurement], unit: float | None = None) -> str:
    ratio = f" (**{median(runs) / unit:.2f}**)" if unit else ""
    return f"{median(runs):.2f} s{ratio}, {max(run.megabytes for run in runs):.0f} MB"


def against_pyscf(programs: Programs, jobs: list[Job], repeats: int, *options: str) -> None:
    heading(
        f"Medians of {repeats}, with ratios to PySCF",
        ["Case", "PySCF 1DH", *[f"`{recipe}`" for recipe in RECIPES], "`1dh` − PySCF, Eh"],
    )
    # NumPy's BLAS threads can fight PySCF's own, so the peer gets whichever setting is faster.
    # Benzene makes that trial for all.
    blas_threads = min({1, programs.threads}, key=lambda n: programs.pyscf(BENZENE, n).seconds)
    self_consistent = {}
    for given in jobs:
        peer = []
        ours: dict[str, list[Measurement]] = {recipe: [] for recipe in RECIPES}
        with tempfile.TemporaryDirectory() as scratch:
            job = askew(given, scratch)
            for _ in range(repeats):
                peer.append(programs.pyscf(job, blas_threads))
                for recipe, runs in ours.items():
                    runs.append(programs.oepdh(job, recipe, *options))
        unit, error = median(peer), ours["1dh"][0].energy - peer[0].energy
        row(job, cost(peer), *[cost(runs, unit) for runs in ours.values()], f"{error:+.0e}")
        if abs(error) > (AGREEMENT_WHEN_FITTED if job.fitted else AGREEMENT):
            sys.exit(f"{job}: our 1DH energy differs from PySCF's by {error:.1e} Eh")
        self_consistent[str(job)] = ours["oep-1dh-sc"][0]
    phase_table("Seconds of `oep-1dh-sc` by phase", self_consistent)


def compare(programs: Programs, repeats: int) -> None:
    against_pyscf(programs, JOBS, repeats)


def metal_complex(programs: Programs, repeats: int) -> None:
    against_pyscf(programs, [COMPLEX], repeats)


def caffeine(programs: Programs, repeats: int) -> None:
    against_pyscf(programs, [CAFFEINE], repeats, "--memory", "5GB")


def alanines(programs: Programs, _: int) -> None:
    heading(
        "`oep-1dh-sc` in def2-SVP, fitted; exponents are of the functions, from the first row",
        ["Alanines", "Functions", "Run, s", "Exponent", "Peak, MB"],
    )
    first = None
    for count in range(1, 5):
        job = Job(MOLECULES / f"alanine{count}.xyz", "def2-svp", fitted=True)
        run = programs.oepdh(job, "oep-1dh-sc")
        size = run.result["basis"]["functions"]
        power = f"{math.log(run.seconds / first[1], size / first[0]):.1f}" if first else ""
        first = first or (size, run.seconds)
        row(count, size, f"{run.seconds:.1f}", power, f"{run.megabytes:.0f}")


def psi4(programs: Programs, _: int) -> None:
    if not Path("/usr/bin/psi4").exists():
        print("Psi4 is not installed; Debian's package is psi4")
        return
    heading("One run each, with ratios to Psi4", ["Case", "Psi4 1DH", "`1dh`", "Difference, Eh"])
    for given in JOBS:
        with tempfile.TemporaryDirectory() as scratch:
            job = askew(given, scratch)
            peer, own = programs.psi4(job), programs.oepdh(job, "1dh")
        row(job, cost([peer]), cost([own], peer.seconds), f"{own.energy - peer.energy:+.0e}")
