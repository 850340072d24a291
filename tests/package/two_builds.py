"""Two builds give the same energies, and go on from each other's files: two_builds.py ONE OTHER"""

import itertools
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

CASES = {
    "oep": "run h2o --recipe oep-1dh-sc --basis cc-pvdz",
    "dispersion": "run h2o --recipe revdsd-pbep86-d4 --basis def2-svp --solvent water",
    "ecp": "run I --recipe pbe0-d3bj --basis def2-svp",
}
SCAN = "scan He --recipe 1dh --basis cc-pvdz --vary lambda=0.2:0.6:0.2 --checkpoint scan.state"
OPTIMIZE = "optimize h2o --recipe hf --basis 6-31g --checkpoint steps.state"
ASSESS = "assess sie4x4 --recipe hf --basis 6-31g --max-heavy-atoms 0 --checkpoint species"


def result(program, folder, line):
    words = [program, *line.split(), "--json", "-"]
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, (words, done.stderr)
    return json.loads(done.stdout)


def same(first, second, tolerance):
    assert abs(first - second) < tolerance, (first, second)


def check_pair(writer, reader, folder):
    for name, line in CASES.items():
        written = result(writer, folder, f"{line} --checkpoint {name}.h5")
        resumed = result(reader, folder, f"{line} --checkpoint {name}.h5")
        same(written["energy"]["total"], resumed["energy"]["total"], 1e-6)
        assert resumed["iterations"] < written["iterations"], name
        (folder / "result.json").write_text(json.dumps(written))
        subprocess.run(
            [reader, "reproduce", "result.json"], cwd=folder, check=True, capture_output=True
        )
    points = [result(program, folder, SCAN)["points"] for program in (writer, reader)]
    for first, second in zip(*points, strict=True):
        same(first["energy"]["total"], second["energy"]["total"], 1e-7)
    energies = [
        result(program, folder, OPTIMIZE)["energy"]["total"] for program in (writer, reader)
    ]
    same(*energies, 1e-7)
    errors = [
        result(program, folder, ASSESS)["statistics"][0]["mae"] for program in (writer, reader)
    ]
    same(*errors, 1e-3)


if __name__ == "__main__":
    programs = [Path(shutil.which(name)).absolute() for name in sys.argv[1:]]
    for pair in itertools.permutations(programs, 2):
        with tempfile.TemporaryDirectory() as scratch:
            check_pair(*pair, Path(scratch))
    print("The builds agree, and read each other's files")
