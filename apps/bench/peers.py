"""oepdh against the ordinary double hybrid of PySCF and Psi4."""

import statistics
import sys
from pathlib import Path

from processes import Job, Measurement, Programs, bundled
from tables import heading, phase_table, row

JOBS = [
    bundled("h2o", "smiga2016"),
    bundled("co", "smiga2016"),
    bundled("ar", "smiga2016"),
    bundled("benzene", "cc-pvdz"),
    bundled("benzene", "cc-pvtz", fitted=True),
]
CAFFEINE = bundled("caffeine", "cc-pvtz", fitted=True)
RECIPES = ("1dh", "oep-1dh", "oep-1dh-sc")
# PySCF's default grid alone is off by 1e-5 Eh on benzene. Its RI set for MP2 adds 8e-5 there, and
# more on caffeine.
AGREEMENT = 3e-5
AGREEMENT_WHEN_FITTED = 5e-4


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
    # Benzene stands in for caffeine in that trial.
    self_consistent = {}
    for job in jobs:
        tried = JOBS[-1] if job == CAFFEINE else job
        trials = {count: programs.pyscf(tried, count) for count in {1, programs.threads}}
        blas_threads = min(trials, key=lambda count: trials[count].seconds)
        peer = [trials[blas_threads]] if tried == job else []
        ours: dict[str, list[Measurement]] = {recipe: [] for recipe in RECIPES}
        for repeat in range(repeats):
            if len(peer) == repeat:
                peer.append(programs.pyscf(job, blas_threads))
            for recipe, runs in ours.items():
                runs.append(programs.oepdh(job, recipe, *options))
        unit, error = median(peer), ours["1dh"][0].energy - peer[0].energy
        row(job, cost(peer), *[cost(runs, unit) for runs in ours.values()], f"{error:+.0e}")
        if abs(error) > (AGREEMENT_WHEN_FITTED if job.fitted else AGREEMENT):
            sys.exit(f"{job}: our 1DH energy differs from PySCF's by {error:.1e} Eh")
        self_consistent[str(job)] = ours["oep-1dh"][0]
    phase_table("Seconds of `oep-1dh` by phase", self_consistent)


def compare(programs: Programs, repeats: int) -> None:
    against_pyscf(programs, JOBS, repeats)


def caffeine(programs: Programs, repeats: int) -> None:
    against_pyscf(programs, [CAFFEINE], repeats, "--memory", "8GB")


def psi4(programs: Programs, _: int) -> None:
    if not Path("/usr/bin/psi4").exists():
        print("Psi4 is not installed; Debian's package is psi4")
        return
    heading("One run each, with ratios to Psi4", ["Case", "Psi4 1DH", "`1dh`", "Difference, Eh"])
    for job in JOBS:
        peer, own = programs.psi4(job), programs.oepdh(job, "1dh")
        row(job, cost([peer]), cost([own], peer.seconds), f"{own.energy - peer.energy:+.0e}")
