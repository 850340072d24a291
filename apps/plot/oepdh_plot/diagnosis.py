"""The pictures of a diagnosis."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from oepdh_plot.canvas import panels, plain
from oepdh_plot.data import Json, numbers
from oepdh_plot.fields import leave_out_spikes


def color_of(label: str, findings: list[Json]) -> str:
    """A recipe has the same in every picture, also under the name of its OEP form."""
    recipes = [finding["recipe"] for finding in findings]
    if label not in recipes:
        label = max((recipe for recipe in recipes if recipe in label), key=len, default=recipes[0])
    return f"C{recipes.index(label) % 10}"


def draw_bars(axes: Axes, picture: Json, findings: list[Json]) -> None:
    places = range(len(picture["categories"]))
    width = 0.8 / max(1, len(picture["curves"]))
    for index, curve in enumerate(picture["curves"]):
        starts = [place - 0.4 + (index + 0.5) * width for place in places]
        color, heights = color_of(curve["label"], findings), numbers(curve["y"])
        bars = axes.bar(starts, heights, width, color=color, label=plain(curve["label"]))
        axes.bar_label(bars, [f"{round(y, 2) + 0:.2f}" for y in heights], fontsize="x-small")
    axes.set_xticks(places, picture["categories"])
    axes.axhline(0, color="black", linewidth=0.6)
    # Rounding must not look like an error.
    low, high = axes.get_ylim()
    margin = max(0.1 * (high - low), 0.05)
    axes.set_ylim(low - margin, high + margin)


def draw_picture(axes: Axes, picture: Json, check: Json) -> None:
    if picture["categories"]:
        draw_bars(axes, picture, check["findings"])
    for curve in [] if picture["categories"] else picture["curves"]:
        color = "black" if curve["is_reference"] else color_of(curve["label"], check["findings"])
        style = ("." if len(picture["x"]) < 20 else "") + "-"
        style = "--" if curve["is_reference"] else style
        axes.plot(
            picture["x"], numbers(curve["y"]), style, color=color, label=plain(curve["label"])
        )
    if picture["logarithmic"]:
        axes.set_xscale("log")
    if check["name"] == "neon_potential" and picture["curves"]:
        leave_out_spikes(axes, [numbers(curve["y"]) for curve in picture["curves"]])
    axes.set(xlabel=picture["x_label"], ylabel=picture["y_label"])
    if picture["curves"]:
        axes.legend(fontsize="small")


def draw_diagnosis(result: Json) -> Figure:
    """All in one figure."""
    checks = result["diagnosis"]["checks"]
    pictures = [(picture, check) for check in checks for picture in check["pictures"]]
    figure, axes = panels(len(pictures), columns=3)
    for panel, (picture, check) in zip(axes, pictures, strict=True):
        draw_picture(panel, picture, check)
        panel.set_title(check["title"], loc="left")
    return figure
