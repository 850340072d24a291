"""Energies against a distance, or another variable of the geometry."""

import math
import re

from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from oepdh_plot.canvas import panels, plain
from oepdh_plot.data import KCAL_PER_HARTREE, Json, has_values, lookup
from oepdh_plot.distances import read_frame, varied_distance
from oepdh_plot.series import curves_of, mark_failures


def variable_label(result: Json, key: str) -> str:
    """A frozen coordinate gets its atoms' symbols and its unit."""
    frozen = re.fullmatch(r"(distance|angle|dihedral)\(([\d,]+)\)", key)
    if not frozen:
        return key
    lines = next(iter(result["molecules"].values())).splitlines()
    atoms = "–".join(lines[int(k) + 1].split()[0] + k for k in frozen[2].split(","))
    length = result.get("resolved_options", {}).get("units", "Å")
    return f"{frozen[1]} {atoms} ({length if frozen[1] == 'distance' else 'degrees'})"


def geometric_axis(result: Json) -> tuple[str, str | None, list[float]] | None:
    """Its label, its key if it has one, and each point's place on it."""
    points = result["points"]
    labels = list(dict.fromkeys(point["molecule"] for point in points))
    if variables := result.get("geometry_variables"):
        key = variables[0]
        return variable_label(result, key), key, [point["values"][key] for point in points]
    stored = result.get("molecules", {})
    if len(labels) < 2 or any(label not in stored for label in labels):
        return None
    found = varied_distance([read_frame(stored[label]) for label in labels])
    if not found:
        return None
    places = dict(zip(labels, found[1], strict=True))
    return found[0], None, [places[point["molecule"]] for point in points]


def draw_curves(result: Json, label: str, key: str | None, places: list[float]) -> Figure:
    """The total energies, and each curve from its own lowest point."""
    figure, (total, relative) = panels(2)
    points = [point | {"place": x} for point, x in zip(result["points"], places, strict=True)]
    several = key is not None and len({point["molecule"] for point in points}) > 1

    def draw(name: str, xs: list[float], energies: list[float], style: str, color: str) -> None:
        if not has_values(energies):
            return
        lowest = min(energy for energy in energies if math.isfinite(energy))
        total.plot(xs, energies, style, color=color, label=name)
        heights = [KCAL_PER_HARTREE * (energy - lowest) for energy in energies]
        relative.plot(xs, heights, style, color=color, label=name)

    for index, (name, curve) in enumerate(curves_of(points, [key], several).items()):
        curve.sort(key=lambda point: point["place"])
        xs = [point["place"] for point in curve]
        draw(name, xs, [lookup(point, "energy.total") for point in curve], ".-", f"C{index % 10}")
        mark_failures(total, name, curve, xs, f"C{index % 10}")
    if reference := result.get("reference_curve"):
        rows = sorted(zip(reference["positions"], reference["energies"], strict=True))
        draw(plain(reference["name"]), [x for x, _ in rows], [y for _, y in rows], "--", "black")
    total.set(xlabel=plain(label), ylabel="total energy (hartree)")
    relative.set(xlabel=plain(label), ylabel="above its lowest point (kcal/mol)")
    if label.endswith("(degrees)") and (span := max(places) - min(places)) >= 90:
        for axes in total, relative:
            axes.xaxis.set_major_locator(MultipleLocator(30 if span <= 200 else 60))
    total.legend(fontsize="small")
    return figure
