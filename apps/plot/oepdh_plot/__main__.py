"""Draw a result of oepdh."""

import argparse
import sys
from pathlib import Path

from matplotlib.figure import Figure

from oepdh_plot.canvas import check_format, panels, plain, replace, save
from oepdh_plot.data import Columns, Json, PlotError, read_fields, read_result
from oepdh_plot.diagnosis import draw_diagnosis
from oepdh_plot.fields import DENSITY, draw_fields, field_panels
from oepdh_plot.levels import draw_infrared, draw_levels, draw_photoelectrons, draw_spectrum
from oepdh_plot.page import diagnosis_page
from oepdh_plot.potentials import draw_adiabatic_connection, draw_potentials
from oepdh_plot.scan import draw_scan
from oepdh_plot.sets import draw_sets

DRAWINGS = {
    "scan": draw_scan,
    "assess": draw_sets,
    "fit": draw_sets,
    "diagnose": draw_diagnosis,
    "potentials": draw_potentials,
}


def title_of(result: Json) -> str:
    method = "Kohn–Sham inversion" if result["command"] == "invert" else result["recipe"]["name"]
    molecule = result["molecule"]["title"]
    return plain(f"{molecule}: {method}" if molecule else method)


def draw_run(result: Json, fields: Columns) -> Figure:
    """The fields, the adiabatic connection and the spectra, or else the levels."""
    if not result["converged"]:
        raise PlotError("the calculation did not converge, so there is nothing to draw")
    groups = field_panels(fields)
    excitations = result.get("excitations") or {}
    has_spectrum = bool(excitations.get("states"))
    connection = result.get("adiabatic_connection")
    ionisations = result.get("quasiparticles", {}).get("ionisations")
    vibrations = result.get("vibrations", {})
    has_infrared = "intensities" in vibrations and any(x > 0 for x in vibrations["frequencies"])
    count = len(groups) + bool(connection) + bool(ionisations) + has_infrared + has_spectrum
    figure, axes = panels(max(1, count))
    for panel, group in zip(axes, groups, strict=False):
        draw_fields(panel, fields, group)
        if group.quantity == DENSITY and result.get("density_kind"):
            panel.set_title(f"density: {plain(result['density_kind'])}", fontsize="medium")
    if connection:
        draw_adiabatic_connection(axes[len(groups)], connection)
    if ionisations:
        draw_photoelectrons(axes[len(groups) + bool(connection)], ionisations)
    if has_infrared:
        draw_infrared(axes[-1 - has_spectrum], vibrations)
    if has_spectrum:
        draw_spectrum(axes[-1], excitations)
    if count == 0:
        draw_levels(axes[0], result)
    figure.suptitle(title_of(result))
    return figure


def main() -> int:
    parser = argparse.ArgumentParser(prog="oepdh-plot", description=__doc__)
    parser.add_argument("result", type=Path, help="what --json wrote")
    parser.add_argument(
        "--output",
        type=Path,
        required=True,
        help="a .png, .pdf or .svg file, or a diagnosis's .html",
    )
    parser.add_argument("--fields", type=Path, help="what --fields wrote")
    arguments = parser.parse_args()
    try:
        result = read_result(arguments.result)
        if result.get("command") == "diagnose" and arguments.output.suffix.lower() == ".html":
            page = diagnosis_page(result)
            replace(arguments.output, lambda partial: partial.write_text(page, encoding="utf-8"))
            return 0
        check_format(arguments.output)
        if result.get("command") in DRAWINGS:
            figure = DRAWINGS[result["command"]](result)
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
