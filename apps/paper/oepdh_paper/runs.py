"""Running the command, several at a time, and keeping what has finished."""

import hashlib
import shlex
import subprocess
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from oepdh_plot.data import Columns, Json, read_fields, read_result

NO_SOLUTION = 3  # the exit status of a run that is unstable or does not converge


class RunError(Exception):
    """The command failed for another reason than having no solution."""


@dataclass(frozen=True)
class Run:
    result: Json
    fields: Columns


def fingerprint(command: Path) -> bytes:
    """Changes with the program and its bundled data, so that no stale run is shown."""
    digest = hashlib.sha256(command.read_bytes())
    for kind in ("recipes", "basis", "molecules"):
        for path in sorted((command.parents[1] / "share" / "oepdh" / kind).rglob("*.*")):
            digest.update(path.read_bytes())
    return digest.digest()


class Runner:
    """Runs that are small gain more from a process each than from threads."""

    def __init__(self, command: Path, cache: Path, jobs: int) -> None:
        self._command = command.resolve()
        self._cache = cache.resolve()
        self._fingerprint = fingerprint(self._command)
        self._pool = ThreadPoolExecutor(jobs)
        self._runs: dict[Path, Future[Run]] = {}

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

    def start(self, arguments: str, files: dict[str, str] | None = None) -> Future[Run]:
        """Runs `oepdh arguments` in a folder of its own that holds `files`, by name and text."""
        request = repr((arguments, files)).encode()
        folder = self._cache / hashlib.sha256(self._fingerprint + request).hexdigest()[:16]
        if folder not in self._runs:
            self._runs[folder] = self._pool.submit(self._finish, folder, arguments, files or {})
        return self._runs[folder]

    def _finish(self, folder: Path, arguments: str, files: dict[str, str]) -> Run:
        if not (folder / "finished").exists():
            self._execute(folder, arguments, files)
        fields = folder / "fields.csv"
        return Run(
            read_result(folder / "result.json"), read_fields(fields) if fields.exists() else {}
        )

    def _execute(self, folder: Path, arguments: str, files: dict[str, str]) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            (folder / name).write_text(text, encoding="utf-8")
        words = [str(self._command), *shlex.split(arguments), "--threads=1", "--json=result.json"]
        start = time.monotonic()
        done = subprocess.run(words, cwd=folder, capture_output=True, text=True, check=False)
        (folder / "log").write_text(done.stderr + done.stdout, encoding="utf-8")
        if done.returncode not in (0, NO_SOLUTION) or not (folder / "result.json").exists():
            raise RunError(f"oepdh {arguments} failed in {folder}:\n{done.stderr[-2000:]}")
        (folder / "finished").write_text(arguments + "\n", encoding="utf-8")
        print(f"{time.monotonic() - start:6.1f} s  oepdh {arguments}", file=sys.stderr)
