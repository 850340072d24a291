"""Draw a result of oepdh run, scan, invert, assess or fit."""

import argparse
import sys
from pathlib import Path

from matplotlib.figure import Figure

from oepdh_plot.canvas import check_format, panels, plain, save
from oepdh_plot.data import Columns, Json, PlotError, read_fields, read_result
from oepdh_plot.fields import DENSITY, draw_fields, field_panels
from oepdh_plot.levels import draw_levels, draw_spectrum
from oepdh_plot.scan import draw_scan
from oepdh_plot.sets import draw_sets


def title_of(result: Json) -> str:
    method = "Kohn–Sham inversion" if result["command"] == "invert" else result["recipe"]["name"]
    molecule = result["molecule"]["title"]
    return plain(f"{molecule}: {method}" if molecule else method)


def draw_run(result: Json, fields: Columns) -> Figure:
    """The fields and the spectrum, or the levels where there is neither."""
    if not result["converged"]:
        raise PlotError("the calculation did not converge, so there is nothing to draw")
    groups = field_panels(fields)
    excitations = result.get("excitations") or {}
    has_spectrum = bool(excitations.get("states"))
    figure, axes = panels(max(1, len(groups) + has_spectrum))
    for panel, group in zip(axes, groups, strict=False):
        draw_fields(panel, fields, group)
        if group.quantity == DENSITY and result.get("density_kind"):
            panel.set_title(f"density: {plain(result['density_kind'])}", fontsize="medium")
    if has_spectrum:
        draw_spectrum(axes[-1], excitations)
    elif not groups:
        draw_levels(axes[0], result)
    figure.suptitle(title_of(result))
    return figure


def main() -> int:
    parser = argparse.ArgumentParser(prog="oepdh-plot", description=__doc__)
    parser.add_argument("result", type=Path, help="what --json wrote")
    parser.add_argument("--output", type=Path, required=True, help="a .png, .pdf or .svg file")
    parser.add_argument("--fields", type=Path, help="what --fields wrote")
    arguments = parser.parse_args()
    try:
        check_format(arguments.output)
        result = read_result(arguments.result)
        if result.get("command") == "scan":
            figure = draw_scan(result)
        elif result.get("command") in ("assess", "fit"):
            figure = draw_sets(result)
        else:
            figure = draw_run(result, read_fields(arguments.fields) if arguments.fields else {})
        save(figure, arguments.output)
    except KeyError as error:
        print(f"oepdh-plot: {arguments.result} lacks the key {error}", file=sys.stderr)
        return 2
    except (PlotError, OSError, UnicodeError) as error:
        print(f"oepdh-plot: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
