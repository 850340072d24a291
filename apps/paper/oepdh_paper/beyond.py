"""Recomputes docs/beyond.md."""

import sys

from oepdh_paper.convergence import ConvergenceStudy
from oepdh_paper.excitations import ExcitationStudy
from oepdh_paper.page import Page, main
from oepdh_paper.potentials import PotentialStudy
from oepdh_paper.radicals import RadicalStudy
from oepdh_paper.runs import Runner


def go_beyond(runner: Runner) -> Page:
    radicals = RadicalStudy(runner)
    convergence = ConvergenceStudy(runner)
    excitations = ExcitationStudy(runner)
    potentials = PotentialStudy(runner)
    tables = {
        "density-errors": potentials.table(),
        "contamination": radicals.contamination_table(),
        "radical-ips": radicals.ip_table(),
        "convergence": convergence.table(),
        "excitations": excitations.table(),
    }
    figures = {"basis-convergence": convergence.figure(), "best-potentials": potentials.figure()}
    return Page(figures, tables)


if __name__ == "__main__":
    sys.exit(main("beyond.md", go_beyond))
