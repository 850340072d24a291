"""The fit of oep-wdh, and its errors on the rows that were set aside."""

import csv
import json
import math
import shutil
import statistics
import subprocess
from pathlib import Path

from accuracy import Json, largest_species, sizes
from processes import CONFIGS, HERE, Programs
from tables import heading, row

Row = dict[str, str]

# Finished species stay here, so a fit that was cut off goes on.
WORK = HERE.parents[1] / "build/wdh"
SETTINGS = ["--basis", "def2-qzvppd", "--density-fit", "--accuracy", "fast"]
# A row takes part if its largest species has at most about so many basis functions.
LIMITS = {
    "w4-17": 200,
    "bde99": 200,
    "bh76rc": 230,
    "isomerization20": 230,
    "sn13": 270,
    "pa26": 200,
    "dbh22": 330,
    "g21ip": 130,
    "g21ea": 130,
    "sie4x4": 130,
    "nc11": 260,
    "a24": 330,
    "hb49": 300,
    "ta13": 230,
}
LEVELS = "quest-ip"
# A level costs a further run for each parameter, so only the small molecules train.
LARGEST_FOR_LEVELS = 130
PUBLISHED = ["revdsd-pbep86-d4", "wb97m2"]
# Barriers and levels pull against each other, and against the ions' energies.
EMPHASIS = {"dbh22": 4, "g21ip": 2, LEVELS: 5}
# From linear fits of simpler forms to the same training rows.
START = {
    "mu": 0.28,
    "a_x": 0.85,
    "c_os": 0.57,
    "c_ss": 0.74,
    "kappa": 1.7,
    "c_nl": 0.5,
    "x_0": 0.075,
    "x_1": 0.17,
    "x_2": 0.33,
    "ss_0": 0.52,
    "ss_1": 0.55,
    "ss_2": -0.58,
    "os_0": 0.65,
    "os_1": -0.55,
    "os_2": -0.33,
}
ROUNDS = 3
# The errors are far from linear in these two, and nearly flat along a valley of them and a_x.
BOUNDS = ["--bound=mu=:0.28", "--bound=kappa=:2.2"]


def split(name: str) -> dict[str, list[Row]]:
    """Every third row is a test. Each role gets a copy of the set with its rows alone."""
    size = sizes(CONFIGS / "sets" / name / "molecules.xyz", light=33, heavy=64)
    (table,) = (CONFIGS / "sets" / name).glob("*.csv")
    rows = list(csv.DictReader(table.read_text().splitlines()))
    rows = [one for one in rows if name == LEVELS or largest_species(one, size) <= LIMITS[name]]
    roles: dict[str, list[Row]] = {"training": [], "test": []}
    for index, one in enumerate(rows):
        is_costly = name == LEVELS and largest_species(one, size) > LARGEST_FOR_LEVELS
        roles["test" if index % 3 == 2 or is_costly else "training"].append(one)
    for role, own in roles.items():
        shutil.copytree(table.parent, WORK / role / name, dirs_exist_ok=True)
        with Path(WORK, role, name, table.name).open("w", newline="") as file:
            writer = csv.DictWriter(file, list(own[0]))
            writer.writeheader()
            writer.writerows(own)
    return roles


def published_errors(rows: list[Row], column: str) -> list[float]:
    return [float(one[column]) - float(one["reference"]) for one in rows]


def weight(name: str, rows: list[Row]) -> float:
    """An error counts in units of the published ones, and a set as the root of its size."""
    errors = [0.25] if name == LEVELS else [e for c in PUBLISHED for e in published_errors(rows, c)]
    return EMPHASIS.get(name, 1) / statistics.mean(e * e for e in errors) / math.sqrt(len(rows))


def execute(programs: Programs, task: str, role: str, *options: str) -> Json:
    command = [str(programs.binary), task, *[f"{role}/{name}" for name in [*LIMITS, LEVELS]]]
    command += [*options, *SETTINGS, "--checkpoint", "species", "--threads", str(programs.threads)]
    done = subprocess.run([*command, "--json", "-"], cwd=WORK, stdout=subprocess.PIPE, check=False)
    # Status 3 says that the rounds ran out, or that a species failed, which the table shows.
    if done.returncode not in (0, 3) or not done.stdout:
        raise RuntimeError(f"oepdh {task} failed with status {done.returncode}")
    return dict(json.loads(done.stdout))


def error_table(role: str, result: Json, rows: dict[str, list[Row]]) -> None:
    heading(f"Mean absolute errors: {role}", ["Set", "Count", "`oep-wdh`", *PUBLISHED])
    for name, own in rows.items():
        errors = [[one["error"] for one in result["reactions"] if one["set"] == name]]
        errors += [published_errors(own, column) for column in PUBLISHED if name != LEVELS]
        means = ["failed" if None in e else f"{statistics.mean(map(abs, e)):.2f}" for e in errors]
        row(f"`{name}`", len(own), *means)


def fit(programs: Programs, _: int) -> None:
    sets = {name: split(name) for name in [*LIMITS, LEVELS]}
    training, test = (
        {name: own[role] for name, own in sets.items()} for role in ("training", "test")
    )
    options = ["--recipe", "oep-wdh", *[f"--set={key}={value}" for key, value in START.items()]]
    options += [f"--weight={name}={weight(name, rows):.4g}" for name, rows in training.items()]
    options += ["--free", ",".join(START), "--ridge", "0.001", *BOUNDS, "--rounds", str(ROUNDS)]
    fitted = execute(programs, "fit", "training", *options, "--output", "fitted.toml")
    error_table("training", fitted, training)
    error_table("test", execute(programs, "assess", "test", "--recipe", "fitted.toml"), test)
    print(f"\nThe recipe is {WORK / 'fitted.toml'}.")
