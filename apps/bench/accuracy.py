"""How accurate the self-consistent recipes are on the small end of each bundled set."""

import csv
import json
import os
import shutil
import subprocess
import time
from pathlib import Path
from typing import Any

from processes import CONFIGS, HERE, Programs
from tables import heading, row

Json = dict[str, Any]

# Finished species stay here, so a study that was cut off goes on.
WORK = HERE.parents[1] / "build/accuracy"
REACTIONS = {
    "w4-17": 26,
    "w4-17-mr": 4,
    "bh76rc": 14,
    "dbh22": 8,
    "g21ip": 20,
    "g21ea": 15,
    "sie4x4": 8,
    "nc11": 5,
    "a24": 1,
}
DIPOLES = {"dip146": 40}
PEER = "revdsd-pbep86-d4"
START = "oep-revdsd-pbep86-d4-sc"
RECIPES = ["1dh", "oep-1dh", "oep-1dh-sc", "oep-rpa", PEER, START]
SETTINGS = ["--basis", "def2-tzvppd", "--density-fit", "--accuracy", "fast"]
# Errors in these two sets are several times larger, and would otherwise decide the fit.
FIT = ["--free", "a_x,c_c,c_os,c_ss,s6", "--weight", "sie4x4=0.1", "--weight", "w4-17-mr=0.1"]
FIT += ["--bound", "c_ss=0:", "--bound", "s6=0:1", "--hold-out", "2"]


def sizes(file: Path, light: int = 2, heavy: int = 5) -> dict[str, int]:
    """For each molecule, a number that is about in proportion to its basis functions."""
    lines = iter(file.read_text().splitlines())
    found = {}
    for count in lines:
        name = next(lines).split("name=")[1].split()[0]
        elements = [next(lines).split()[0].removeprefix("@") for _ in range(int(count))]
        found[name] = sum(light if element in ("H", "He") else heavy for element in elements)
    return found


def largest_species(cells: dict[str, str], size: dict[str, int]) -> int:
    species = cells["stoichiometry"].split()[1::2] if "stoichiometry" in cells else [cells["name"]]
    return max(size[one] for one in species)


def write_small_end(name: str, count: int) -> None:
    """A copy of a set with the rows whose largest species is smallest, in their own order."""
    shutil.copytree(CONFIGS / "sets" / name, WORK / name, dirs_exist_ok=True)
    size = sizes(WORK / name / "molecules.xyz")
    (table,) = (WORK / name).glob("*.csv")
    header, *rows = csv.reader(table.read_text().splitlines())
    chosen = sorted(
        rows, key=lambda cells: largest_species(dict(zip(header, cells, strict=True)), size)
    )[:count]
    with table.open("w", newline="") as file:
        csv.writer(file).writerows([header, *(cells for cells in rows if cells in chosen)])


def execute(programs: Programs, task: str, sets: dict[str, int], *options: str) -> Json:
    for name, count in sets.items():
        write_small_end(name, count)
    command = [str(programs.binary), task, *sets, *options, *SETTINGS, "--checkpoint", "species"]
    command += ["--threads", str(programs.threads), "--json", "-"]
    done = subprocess.run(command, cwd=WORK, stdout=subprocess.PIPE, text=True, check=False)
    # Status 3 says that some species has no solution, which is one of the findings.
    if done.returncode not in (0, 3) or not done.stdout:
        raise RuntimeError(f"oepdh {task} failed with status {done.returncode}")
    return dict(json.loads(done.stdout))


def mean_error(reactions: list[Json], recipe: str, names: set[str]) -> str:
    own = [one for one in reactions if one["recipe"] == recipe and one["name"] in names]
    errors = [abs(one["error"]) for one in own if one["value"] is not None]
    text = (
        f"{sum(errors) / len(errors):.{3 if own[0]['unit'] == 'debye' else 2}f}" if errors else ""
    )
    return text if len(errors) == len(own) else f"{text} ({len(own) - len(errors)})".strip()


def error_row(label: str, reactions: list[Json], recipes: list[str], names: set[str]) -> None:
    row(label, len(names), *[mean_error(reactions, recipe, names) for recipe in recipes])


def assess(programs: Programs, _: int) -> None:
    start, before = time.perf_counter(), os.times()
    result = execute(programs, "assess", REACTIONS | DIPOLES, "--recipe", *RECIPES)
    reactions = result["reactions"]
    failed = {one["name"] for one in reactions if one["value"] is None}
    names = {
        name: {r["name"] for r in reactions if r["set"] == name} for name in REACTIONS | DIPOLES
    }
    energies = set().union(*(names[name] for name in REACTIONS))
    heading(
        "Mean absolute errors, and in brackets how many failed",
        ["Set", "Count", *[f"`{recipe}`" for recipe in RECIPES]],
    )
    for name in REACTIONS:
        error_row(f"`{name}`", reactions, RECIPES, names[name])
    error_row("all reactions", reactions, RECIPES, energies)
    error_row("those that all solve", reactions, RECIPES, energies - failed)
    error_row("dipoles", reactions, RECIPES, names["dip146"])
    error_row("those that all solve", reactions, RECIPES, names["dip146"] - failed)
    processor = os.times().children_user + os.times().children_system
    processor -= before.children_user + before.children_system
    print(f"\n{(time.perf_counter() - start) / 60:.0f} min; {processor / 60:.0f} processor min")


def fit(programs: Programs, _: int) -> None:
    fitted = "fitted.toml"
    result = execute(programs, "fit", REACTIONS, "--recipe", START, *FIT, "--output", fitted)
    recipes = [PEER, START, fitted]
    reactions = execute(programs, "assess", REACTIONS, "--recipe", *recipes)["reactions"]
    heading("Mean absolute errors", ["Part", "Count", *[f"`{recipe}`" for recipe in recipes]])
    for role in "training", "test":
        names = {one["name"] for one in result["reactions"] if one["role"] == role}
        error_row(role, reactions, recipes, names)
    print(f"\nThe recipe is {WORK / fitted}.")
