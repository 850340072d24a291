"""The errors of recipes on benchmark sets."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from oepdh_plot.canvas import panels, plain
from oepdh_plot.data import Json


def of_set(rows: list[Json], entry: Json) -> list[Json]:
    return [r for r in rows if r["set"] == entry["set"] and r.get("role") == entry.get("role")]


def draw_means(axes: Axes, result: Json, entry: Json) -> None:
    """A bar for each recipe, and a grey one for each published functional."""
    own = of_set(result["statistics"], entry)
    bars = [(row["recipe"], row, f"C{index % 10}") for index, row in enumerate(own)]
    for index, row in enumerate(own):
        if "density_driven" in row:
            label = f"{row['recipe']}, density-driven"
            bars.append((label, row["density_driven"], f"C{index % 10}"))
    for row in of_set(result.get("fit", {}).get("start_statistics", []), entry):
        bars.append(("before the fit", row, "C1"))
    bars += [
        (f"{r['functional']}, published", r, "0.7") for r in of_set(result["published"], entry)
    ]
    labels = []
    for place, (label, row, color) in enumerate(bars):
        if row["mae"] is not None:
            axes.barh(place, row["mae"], color=color)
        labels.append(plain(label + (f" ({row['failed']} failed)" if row.get("failed") else "")))
    axes.set_yticks(range(len(bars)), labels, fontsize="small")
    axes.invert_yaxis()
    axes.set_xlabel(f"mean absolute error of {entry['common']} ({entry['unit']})")


def draw_errors(axes: Axes, result: Json, entry: Json) -> None:
    reactions = of_set(result["reactions"], entry)
    for index, recipe in enumerate(row["recipe"] for row in of_set(result["statistics"], entry)):
        solved = [one for one in reactions if one["recipe"] == recipe and one["value"] is not None]
        references, errors = ([one[key] for one in solved] for key in ("reference", "error"))
        axes.plot(references, errors, ".", color=f"C{index % 10}")
    labelled: dict[str, Json] = {}
    for row in of_set(result.get("worst", []), entry):
        if abs(row["error"]) >= abs(labelled.setdefault(row["name"], row)["error"]):
            labelled[row["name"]] = row
    middle = sum(axes.get_xlim()) / 2
    for name, row in labelled.items():
        side = -1 if row["reference"] > middle else 1
        axes.annotate(
            plain(name),
            (row["reference"], row["error"]),
            xytext=(4 * side, 0),
            textcoords="offset points",
            ha="right" if side < 0 else "left",
            va="center",
            fontsize="x-small",
        )
    axes.axhline(0, color="black", linewidth=0.6)
    axes.set_xlabel(f"reference ({entry['unit']})")
    axes.set_ylabel("error")


def draw_sets(result: Json) -> Figure:
    """A row for each set: the mean errors, and each reaction's in the same colours."""
    figure, axes = panels(2 * len(result["sets"]))
    for entry, means, errors in zip(result["sets"], axes[::2], axes[1::2], strict=True):
        role = f" ({entry['role']})" if "role" in entry else ""
        means.set_title(plain(entry["set"] + role), loc="left")
        draw_means(means, result, entry)
        draw_errors(errors, result, entry)
    return figure
