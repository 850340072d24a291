"""The straight line and the flat plane, from scans over the numbers of electrons."""

import math

from matplotlib.figure import Figure

from oepdh_plot.canvas import panels, plain
from oepdh_plot.data import EV_PER_HARTREE, Json, PlotError, lookup
from oepdh_plot.series import curves_of, mark_failures

SPINS = ("electrons.alpha", "electrons.beta")
MOST_PLANES = 12


def electron_keys(result: Json) -> list[str]:
    if not any("electrons" in point for point in result["points"]):
        return []
    keys = [key for key in result["vary"] if key.lower() in SPINS]
    return keys or [key for key in result["vary"] if key.lower() == "charge"]


def draw_electrons(result: Json, keys: list[str]) -> Figure:
    points = result["points"]
    curves = curves_of(points, keys, len({point["molecule"] for point in points}) > 1)
    figure = draw_lines(curves, keys[0]) if len(keys) == 1 else draw_planes(curves, keys)
    if all(point.get("deviation") is None for point in points):
        figure.suptitle("a deviation needs the whole numbers on either side", fontsize="medium")
    return figure


def draw_lines(curves: dict[str, list[Json]], key: str) -> Figure:
    figure, (deviation, homo) = panels(2)
    for index, (name, curve) in enumerate(curves.items()):
        color = f"C{index % 10}"
        curve.sort(key=lambda point: point["values"][key])
        xs = [point["values"][key] for point in curve]
        deviations = [lookup(point, "deviation", EV_PER_HARTREE) for point in curve]
        deviation.plot(xs, deviations, ".-", color=color, label=name)
        mark_failures(deviation, name, curve, xs, color)
        # The level jumps as another orbital starts to fill, so each interval is a line of its own.
        intervals: dict[int, list[tuple[float, float]]] = {}
        for x, point in zip(xs, curve, strict=True):
            filled = math.ceil(sum(point.get("electrons", ())) - 1e-9)
            level = lookup(point, "frontier.homo", EV_PER_HARTREE)
            intervals.setdefault(filled, []).append((x, level))
        for interval in intervals.values():
            homo.plot(*zip(*interval, strict=True), ".-", color=color)
    deviation.axhline(0, color="black", linewidth=0.6)
    deviation.set(xlabel=plain(key), ylabel="energy less the straight line (eV)")
    homo.set(xlabel=plain(key), ylabel="HOMO (eV)")
    deviation.legend(fontsize="small")
    return figure


def draw_planes(curves: dict[str, list[Json]], keys: list[str]) -> Figure:
    """All in one scale of colours. A cross marks a point without an energy."""
    if len(curves) > MOST_PLANES:
        raise PlotError(f"the scan has {len(curves)} planes, and a picture holds {MOST_PLANES}")
    figure, axes = panels(len(curves))
    sizes = [abs(p.get("deviation") or 0) for curve in curves.values() for p in curve]
    reach = EV_PER_HARTREE * max(*sizes, 1e-6)
    for panel, (name, curve) in zip(axes, curves.items(), strict=True):
        by_place = {tuple(point["values"][key] for key in keys): point for point in curve}
        xs, ys = (sorted(set(values)) for values in zip(*by_place, strict=True))
        table = [[lookup(by_place[x, y], "deviation", EV_PER_HARTREE) for x in xs] for y in ys]
        mesh = panel.pcolormesh(
            xs, ys, table, shading="nearest", cmap="RdBu_r", vmin=-reach, vmax=reach
        )
        if failed := [place for place, point in by_place.items() if not point["converged"]]:
            panel.plot(*zip(*failed, strict=True), "x", color="0.4")
        panel.set(xlabel=plain(keys[0]), ylabel=plain(keys[1]), title=name)
        panel.grid(visible=False)
        figure.colorbar(mesh, ax=panel, label="energy less the flat plane (eV)")
    return figure
