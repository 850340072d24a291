"""Runs oepdh and its peers, each in a process of its own."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
CONFIGS = HERE.parents[1] / "configs"


@dataclass(frozen=True)
class Job:
    molecule: Path
    basis: str
    fitted: bool = False
    charge: int = 0
    multiplicity: int | None = None

    def __str__(self) -> str:
        return f"{self.molecule.stem}, {self.basis}" + (", fitted" if self.fitted else "")


def bundled(molecule: str, basis: str, fitted: bool = False) -> Job:
    return Job(CONFIGS / "molecules" / f"{molecule}.xyz", basis, fitted)


@dataclass(frozen=True)
class Measurement:
    seconds: float
    megabytes: float
    energy: float
    result: dict[str, Any]
    log: str

    def phase(self, name: str) -> dict[str, Any]:
        return dict(next(p for p in self.result["timings"]["phases"] if p["name"] == name))


def measure(command: Sequence[object], environment: dict[str, str]) -> Measurement:
    """Times a command that prints JSON. A peer states its own time, without its import."""
    with tempfile.TemporaryDirectory() as scratch:
        output, log = Path(scratch, "output"), Path(scratch, "log")
        with output.open("w") as out, log.open("w") as err:
            start = time.perf_counter()
            process = subprocess.Popen(
                [str(word) for word in command],
                stdout=out,
                stderr=err,
                cwd=scratch,
                env=os.environ | environment,
            )
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise RuntimeError(f"{command[0]} failed: {log.read_text()[-600:]}")
        text = output.read_text()
        result = json.loads(text[text.index("{") :])
        return Measurement(
            result.get("seconds", seconds),
            usage.ru_maxrss * 1024 / 1e6,
            result["energy"]["total"],
            result,
            log.read_text(),
        )


@dataclass(frozen=True)
class Programs:
    binary: Path
    threads: int
    ranks: int = 1

    def oepdh(self, job: Job, recipe: str, *options: str) -> Measurement:
        launcher = ["mpirun", "--oversubscribe", "-n", self.ranks] if self.ranks > 1 else []
        command = [*launcher, self.binary, "run", job.molecule]
        command += ["--basis", job.basis, "--recipe", recipe]
        command += ["--threads", str(self.threads), "--json", "-", *options]
        if job.multiplicity:
            command += ["--charge", job.charge, "--multiplicity", job.multiplicity]
        return measure(command + ["--density-fit"] * job.fitted, {})

    def peer_arguments(self, job: Job) -> list[object]:
        basis = CONFIGS / "basis" / f"{job.basis}.gbs"
        fitting = f"{job.basis}-jkfit" if job.fitted else "exact"
        return [job.molecule, basis, fitting, job.charge, job.multiplicity or 1]

    def pyscf(self, job: Job, blas_threads: int) -> Measurement:
        return measure(
            [sys.executable, HERE / "peer_pyscf.py", *self.peer_arguments(job)],
            {"OMP_NUM_THREADS": str(self.threads), "OPENBLAS_NUM_THREADS": str(blas_threads)},
        )

    def psi4(self, job: Job) -> Measurement:
        arguments = json.dumps([str(word) for word in self.peer_arguments(job)])
        return measure(
            ["/usr/bin/python3", "/usr/bin/psi4", "-n", self.threads, HERE / "peer_psi4.py", "out"],
            {"OEPDH_BENCH_JOB": arguments, "OMP_NUM_THREADS": str(self.threads)},
        )
