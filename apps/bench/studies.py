"""How oepdh's cost and accuracy vary with size, threads, spin and density fitting."""

import dataclasses
import math
import re
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
from processes import Job, Measurement, Programs, bundled
from tables import heading, phase_table, row


def iteration_seconds(run: Measurement) -> float:
    """The mean of the last three, which are on the fine grid and build no tables."""
    clock = [float(t) for t in re.findall(r"^iteration.* ([\d.]+) s$", run.log, re.MULTILINE)]
    return (clock[-1] - clock[-4]) / 3


def water_cluster(count: int) -> str:
    """Molecules on a cubic lattice of 2.9 Å, each giving hydrogen bonds along x and y."""
    sites = sorted(np.ndindex(3, 2, 2), key=lambda site: (site[0], site[2], site[1]))[:count]
    lines = [str(3 * count), f"{count} water molecules"]
    for site in sites:
        for element, offset in ("O", (0, 0, 0)), ("H", (0.95, -0.12, 0)), ("H", (-0.12, 0.95, 0)):
            lines.append(" ".join([element, *map(str, 2.9 * np.array(site) + offset)]))
    return "\n".join(lines) + "\n"


def clusters(programs: Programs, _: int) -> None:
    heading(
        "`oep-1dh` on water clusters, cc-pVDZ, fitted; exponents are from the row above",
        ["Molecules", "Iteration, s", "Exponent", "Peak, MB", "Exponent"],
    )
    last = None
    for count in 1, 2, 4, 7, 10:
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch, "water.xyz")
            path.write_text(water_cluster(count))
            run = programs.oepdh(Job(path, "cc-pvdz", fitted=True), "oep-1dh")
        now = (count, iteration_seconds(run), run.megabytes)
        powers = ["", ""]
        if last:
            powers = [f"{math.log(now[k] / last[k], count / last[0]):.1f}" for k in (1, 2)]
        row(count, f"{now[1]:.2f}", powers[0], f"{now[2]:.0f}", powers[1])
        last = now


def threads(programs: Programs, repeats: int) -> None:
    heading("`oep-1dh` by thread count", ["Case", "1 thread, s", f"{programs.threads}, s", "Gain"])
    single = dataclasses.replace(programs, threads=1)
    for job in bundled("benzene", "cc-pvdz"), bundled("benzene", "cc-pvtz", fitted=True):
        pairs = [
            [p.oepdh(job, "oep-1dh").seconds for p in (single, programs)] for _ in range(repeats)
        ]
        one, many = (statistics.median(column) for column in zip(*pairs, strict=True))
        row(job, f"{one:.1f}", f"{many:.1f}", f"{one / many:.2f}")


def spin(programs: Programs, _: int) -> None:
    heading("One `oep-1dh` iteration", ["Case", "Restricted, s", "Unrestricted, s", "Ratio"])
    for job in bundled("benzene", "cc-pvdz"), bundled("benzene", "cc-pvtz", fitted=True):
        one = iteration_seconds(programs.oepdh(job, "oep-1dh"))
        two = iteration_seconds(programs.oepdh(job, "oep-1dh", "--unrestricted"))
        row(job, f"{one:.2f}", f"{two:.2f}", f"{two / one:.2f}")


def stability(programs: Programs, repeats: int) -> None:
    heading(
        f"`oep-1dh` without and with the stability check, medians of {repeats}",
        ["Case", "Off, s", "Default, s", "Ratio"],
    )
    jobs = [bundled(name, "smiga2016") for name in ("h2o", "co")]
    for job in *jobs, bundled("benzene", "cc-pvdz"), bundled("benzene", "cc-pvtz", fitted=True):
        pairs = [
            [
                programs.oepdh(job, "oep-1dh", "--stability", how).seconds
                for how in ("off", "follow")
            ]
            for _ in range(repeats)
        ]
        off, default = (statistics.median(column) for column in zip(*pairs, strict=True))
        row(job, f"{off:.2f}", f"{default:.2f}", f"{default / off:.2f}")


def rpa(programs: Programs, repeats: int) -> None:
    heading(
        f"`oep-rpa` against `oep-1dh`, medians of {repeats}", ["Case", "RPA, s", "1DH, s", "Ratio"]
    )
    cases = [("h2o", "smiga2016"), ("co", "smiga2016"), ("benzene", "cc-pvdz")]
    for name, basis in cases:
        job = bundled(name, basis, fitted=name == "benzene")
        pairs = [
            [programs.oepdh(job, recipe).seconds for recipe in ("oep-rpa", "oep-1dh")]
            for _ in range(repeats)
        ]
        own, peer = (statistics.median(column) for column in zip(*pairs, strict=True))
        row(job, f"{own:.2f}", f"{peer:.2f}", f"{own / peer:.2f}")


def fitting(programs: Programs, _: int) -> None:
    heading("`oep-1dh`, fitted less Cholesky, in Eh", ["Case", "Energy", "HOMO", "LUMO", "EA"])
    jobs = [bundled(name, "smiga2016") for name in ("h2o", "co", "ar")]
    jobs += [bundled("h2o", "cc-pvtz"), bundled("co", "cc-pvtz"), bundled("benzene", "cc-pvdz")]
    for job in jobs:
        exact = programs.oepdh(job, "oep-1dh")
        fitted = programs.oepdh(job, "oep-1dh", "--density-fit")
        errors = [fitted.energy - exact.energy]
        errors += [
            fitted.result["frontier"][k] - exact.result["frontier"][k]
            for k in ("homo", "lumo", "ea")
        ]
        row(job, *[f"{error:+.1e}" for error in errors])


def dgemm_rate() -> float:
    """The median of five products of order 4000, in GFLOP/s, by NumPy's BLAS on all cores."""
    matrix = np.full((4000, 4000), 0.5)
    other, product = matrix.copy(), matrix.copy()
    times = []
    for _ in range(5):
        start = time.perf_counter()
        np.matmul(matrix, other, out=product)
        times.append(time.perf_counter() - start)
    return 2 * 4000**3 / statistics.median(times) / 1e9


def caffeine(programs: Programs, _: int) -> None:
    job = bundled("caffeine", "cc-pvtz", fitted=True)
    before = dgemm_rate()
    run = programs.oepdh(job, "oep-1dh", "--memory", "8GB")
    peak = (before + dgemm_rate()) / 2
    phase = run.phase("second-order contractions")
    rate = phase["flops"] / phase["seconds"] / 1e9
    heading(
        "`oep-1dh` with `--memory 8GB`",
        ["Case", "Energy, Eh", "Iterations", "Time, s", "Peak, MB", "Second order", "DGEMM"],
    )
    row(
        job,
        f"{run.energy:.6f}",
        run.result["iterations"],
        f"{run.seconds:.0f}",
        f"{run.megabytes:.0f}",
        f"{rate:.0f} GFLOP/s ({rate / peak:.0%})",
        f"{peak:.0f} GFLOP/s",
    )
    phase_table("Seconds by phase", {str(job): run})
