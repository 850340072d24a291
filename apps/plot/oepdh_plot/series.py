"""The points of a scan, parted into curves."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes

from oepdh_plot.canvas import plain
from oepdh_plot.data import Json


def curves_of(
    points: list[Json], keys: Sequence[str | None], by_molecule: bool = False
) -> dict[str, list[Json]]:
    """One curve for each recipe and each setting of the other keys."""
    curves: dict[str, list[Json]] = {}
    for point in points:
        names = [point["molecule"]] * by_molecule + [point["recipe"]]
        names += [
            f"{name} = {value}" for name, value in point["values"].items() if name not in keys
        ]
        curves.setdefault(plain(", ".join(names)), []).append(point)
    return curves


def mark_failures(axes: Axes, name: str, curve: list[Json], places: list[Any], color: str) -> None:
    failed = [x for x, point in zip(places, curve, strict=True) if not point["converged"]]
    if failed:
        bottom, text = axes.get_xaxis_transform(), f"{name}: no solution"
        axes.plot(failed, [0.03] * len(failed), "x", color=color, transform=bottom, label=text)
