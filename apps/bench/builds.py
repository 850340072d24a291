"""Other builds of oepdh against the first: builds.py COMMAND OTHER..."""

import os
import statistics
import sys
from pathlib import Path

from processes import Programs, bundled
from tables import heading, row

REPEATS = 3
CASES = [
    (bundled("benzene", "cc-pvdz"), "oep-1dh-sc"),
    (bundled("benzene", "cc-pvtz", fitted=True), "b2plyp"),
    (bundled("benzene", "cc-pvtz", fitted=True), "oep-1dh-sc"),
]


def main(commands: list[Path]) -> None:
    builds = [Programs(command.absolute(), len(os.sched_getaffinity(0))) for command in commands]
    columns = [f"{command.parents[1].name}" for command in commands[1:]]
    heading(f"Time over that of {commands[0]}; medians of {REPEATS}", ["", *columns, "ΔE, Eh"])
    for job, recipe in CASES:
        # The builds take turns, for a machine's speed drifts.
        rounds = [[build.oepdh(job, recipe) for build in builds] for _ in range(REPEATS)]
        first, *others = (
            statistics.median(m.seconds for m in own) for own in zip(*rounds, strict=True)
        )
        apart = max(abs(m.energy - rounds[0][0].energy) for m in rounds[0])
        row(f"{job}, {recipe}", *[f"{time / first:.2f}" for time in others], f"{apart:.0e}")


if __name__ == "__main__":
    main([Path(word) for word in sys.argv[1:]])
