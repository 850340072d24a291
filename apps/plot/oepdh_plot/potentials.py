"""Potentials that lie over each other, and the adiabatic connection."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from oepdh_plot.canvas import panels, plain
from oepdh_plot.data import Json, PlotError, numbers
from oepdh_plot.fields import LABELS, abscissa, leave_out_spikes


def draw_potentials(result: Json) -> Figure:
    """A row for each spin. The inverted one is black."""
    points, curves = result["potentials"]["points"], result["potentials"]["curves"]
    if not curves:
        raise PlotError("no recipe has a solution, so there is nothing to draw")
    label, xs = abscissa({axis: [point[k] for point in points] for k, axis in enumerate("xyz")})
    spins = ["alpha", "beta"] if any(curve["spin"] == "beta" for curve in curves) else ["alpha"]
    recipes = list(dict.fromkeys(curve["label"] for curve in curves if not curve["is_inverted"]))
    figure, axes = panels(3 * len(spins), columns=3)
    parts = [(spin, key) for spin in spins for key in ("vxc", "vx", "vc")]
    for panel, (spin, key) in zip(axes, parts, strict=True):
        shown = [curve for curve in curves if curve["spin"] in (spin, "both")]
        for curve in shown:
            color = "black" if curve["is_inverted"] else f"C{recipes.index(curve['label']) % 10}"
            style = "--" if curve["is_inverted"] else "-"
            panel.plot(xs, numbers(curve[key]), style, color=color, label=plain(curve["label"]))
        leave_out_spikes(panel, [numbers(curve[key]) for curve in shown])
        of_spin = f", {spin}" if len(spins) > 1 else ""
        panel.set(xlabel=label, ylabel=f"{LABELS[key]}{of_spin} (hartree)")
    axes[0].legend(fontsize="small")
    figure.suptitle(plain(result["molecule"]["title"]))
    return figure


def draw_adiabatic_connection(axes: Axes, connection: Json) -> None:
    """From each curve's start, for exchange would flatten all the rest."""

    def draw(label: str, values: list[float], color: str) -> None:
        changes = [value - values[0] for value in values]
        axes.plot(connection["coupling"], changes, color=color, label=label)

    for index, term in enumerate(connection["terms"]):
        if max(term["integrand"]) - min(term["integrand"]) > 1e-5:
            draw(plain(term["label"]), term["integrand"], f"C{index % 10}")
    draw("all terms", connection["integrand"], "black")
    axes.set(xlabel="coupling strength α", ylabel="W(α) − W(0) (hartree)")
    axes.set_title(f"W(0) = {connection['integrand'][0]:.6f} hartree", fontsize="medium")
    axes.legend(fontsize="small")
