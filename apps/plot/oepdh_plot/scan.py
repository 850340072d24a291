"""Energies and frontier levels along a scan."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from oepdh_plot.canvas import panels, plain
from oepdh_plot.curves import draw_curves, geometric_axis
from oepdh_plot.data import EV_PER_HARTREE, Json, PlotError, has_values, lookup
from oepdh_plot.electrons import draw_electrons, electron_keys
from oepdh_plot.series import curves_of, mark_failures

MOST_ROWS = 12

# For each panel: its axis label, its scale, and its curves as key, sign, name and line style.
QUANTITIES = (
    ("total energy (hartree)", 1.0, (("energy.total", 1, "", "-"),)),
    (
        "HOMO and −IP (eV)",
        EV_PER_HARTREE,
        (("frontier.homo", 1, "HOMO", "-"), ("frontier.ip", -1, "−IP", "--")),
    ),
    (
        "LUMO and −EA (eV)",
        EV_PER_HARTREE,
        (("frontier.lumo", 1, "LUMO", "-"), ("frontier.ea", -1, "−EA", "--")),
    ),
)


def position(point: Json, key: str | None) -> Any:
    value = point["values"][key] if key else point["molecule"]
    return value if type(value) in (int, float) else plain(value)


def label_abscissa(axes: Axes, positions: list[Any], key: str | None) -> None:
    axes.set_xlabel(plain(key or "molecule"))
    if any(isinstance(x, str) for x in positions):
        axes.tick_params(axis="x", labelrotation=45)
    elif min(positions) > 0 and max(positions) > 500 * min(positions):
        axes.set_xscale("log")


def draw_row(row: list[Axes], points: list[Json], key: str | None) -> None:
    for axes, (label, scale, quantities) in zip(row, QUANTITIES, strict=True):
        for index, (name, curve) in enumerate(curves_of(points, [key]).items()):
            color = f"C{index % 10}"
            positions = [position(point, key) for point in curve]
            for path, sign, part, line in quantities:
                values = [lookup(point, path, sign * scale) for point in curve]
                if has_values(values):
                    axes.plot(positions, values, f".{line}", color=color, label=f"{name} {part}")
            mark_failures(axes, name, curve, positions, color)
        label_abscissa(axes, [position(point, key) for point in points], key)
        axes.set_ylabel(label)
        if axes.lines:
            axes.legend(fontsize="x-small", handlelength=4)


def draw_scan(result: Json) -> Figure:
    """A row for each molecule against the first varied key, or one row against the molecules."""
    if not result["points"]:
        raise PlotError("the scan has no points")
    if keys := electron_keys(result):
        return draw_electrons(result, keys)
    if axis := geometric_axis(result):
        return draw_curves(result, *axis)
    key = result["vary"][0] if result["vary"] else None
    rows: dict[str, list[Json]] = {}
    for point in result["points"]:
        rows.setdefault(point["molecule"] if key else "", []).append(point)
    if len(rows) > MOST_ROWS:
        rows, key = {"": result["points"]}, None
    if not key and "reference_curve" in result:
        raise PlotError("a reference curve needs a varied key, or frames that differ in a distance")

    width = len(QUANTITIES)
    figure, axes = panels(width * len(rows), columns=width)
    for index, (molecule, points) in enumerate(rows.items()):
        draw_row(axes[width * index : width * (index + 1)], points, key)
        axes[width * index].set_title(plain(molecule), loc="left")
        if key and (reference := result.get("reference_curve")):
            xs, energies = reference["positions"], reference["energies"]
            axes[width * index].plot(xs, energies, "k--", label=plain(reference["name"]))
            axes[width * index].legend(fontsize="x-small", handlelength=4)
    return figure
