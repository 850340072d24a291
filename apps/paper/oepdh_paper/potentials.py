"""Correlation potentials and densities of the self-consistent methods, beside coupled cluster."""

import gzip
import math
from concurrent.futures import Future

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from oepdh_plot.canvas import panels

from oepdh_paper.figures import POTENTIAL_LABELS, Curve, draw_line, share_legend
from oepdh_paper.page import ROOT, STUDIES, number, table
from oepdh_paper.runs import Run, Runner
from oepdh_paper.study import ON_LINE
from oepdh_paper.systems import SYSTEMS, System

Array = NDArray[np.float64]

ANGSTROM_PER_BOHR = 0.529177210903
CHOSEN = [system for system in SYSTEMS if system.name in ("ne", "ar", "co", "h2o")]
TARGET = Curve("ccsd_t", "CCSD(T), inverted", "black")
CURVES = (
    Curve("oep-1dh", "OEP-1DH", "C3"),
    Curve("oep-1dh-sc", "OEP-1DH (sc)", "C1", "-."),
    Curve("oep-rpa", "OEP-RPA", "C0", "--"),
)
BASELINES = (Curve("exx", "exchange only", ""), Curve("blyp", "BLYP", ""))
# Those of oep-1dh-smooth, so that the curves differ by their functionals alone.
SMOOTH = (
    "--set oep.reference.kind=lhf --set oep.regularizer.kind=smoothing "
    "--set oep.regularizer.strength=3e-5"
)


def nuclei(system: System) -> Array:
    if not system.nuclei:
        return np.zeros((1, 3))
    path = ROOT / "configs" / "molecules" / f"{system.name}.xyz"
    return np.loadtxt(path, skiprows=2, usecols=(1, 2, 3)) / ANGSTROM_PER_BOHR


def quadrature(centres: Array) -> tuple[Array, Array]:
    """Points and weights. Spheres about each nucleus take the share r⁻⁶ / Σ r⁻⁶ of space."""
    logarithms, step = np.linspace(math.log(2e-3), math.log(12), 90, retstep=True)
    polar_count, azimuth_count = (1, 1) if len(centres) == 1 else (12, 16)
    cosines, polar_weights = np.polynomial.legendre.leggauss(polar_count)
    azimuths = 2 * math.pi * (np.arange(azimuth_count) + 0.5) / azimuth_count
    r, z, phi = np.meshgrid(np.exp(logarithms), cosines, azimuths, indexing="ij")
    rho = r * np.sqrt(1 - z**2)
    offsets = np.stack([rho * np.cos(phi), rho * np.sin(phi), r * z], axis=-1).reshape(-1, 3)
    volumes = (r**3 * step * polar_weights[:, None] * 2 * math.pi / azimuth_count).ravel()
    points, weights = [], []
    for own, centre in enumerate(centres):
        shares = np.linalg.norm((centre + offsets)[:, None] - centres, axis=-1) ** -6.0
        points.append(centre + offsets)
        weights.append(volumes * shares[:, own] / shares.sum(axis=1))
    return np.concatenate(points), np.concatenate(weights)


class PotentialStudy:
    """Each run's points are the system's line, and then those of a quadrature."""

    def __init__(self, runner: Runner) -> None:
        self._weights: dict[System, Array] = {}
        self._runs: dict[tuple[System, Curve], Future[Run]] = {}
        for system in CHOSEN:
            grid, self._weights[system] = quadrature(nuclei(system))
            rows = [(0.0, 0.0, z) for z in system.line()] + grid.tolist()
            files = {"points": "".join(f"{x:.9f} {y:.9f} {z:.9f}\n" for x, y, z in rows)}
            for curve in (*CURVES, *BASELINES):
                options = f"--recipe {curve.source} {SMOOTH if curve in CURVES else ''}"
                arguments = f"run {system.name} --basis smiga2016 {options} {ON_LINE}"
                self._runs[system, curve] = runner.start(arguments, files)
            packed = STUDIES / "densities" / f"{system.name}-ccsd_t.molden.gz"
            files = {**files, "molden": gzip.decompress(packed.read_bytes()).decode()}
            arguments = f"invert molden --ip {system.ip} {SMOOTH} {ON_LINE}"
            self._runs[system, TARGET] = runner.start(arguments, files)

    def _field(self, system: System, curve: Curve, name: str) -> Array:
        fields = self._runs[system, curve].result().fields
        size = len(system.line()) + len(self._weights[system])
        return np.array(fields[name]) if fields else np.full(size, math.nan)

    def figure(self) -> Figure:
        figure, axes = panels(len(CHOSEN))
        for panel, system in zip(axes, CHOSEN, strict=True):
            curves = {
                curve: self._field(system, curve, "vc")[: len(system.line())].tolist()
                for curve in (TARGET, *CURVES)
            }
            draw_line(panel, system, curves, POTENTIAL_LABELS["vc"])
        return share_legend(figure)

    def _density_error(self, system: System, curve: Curve) -> float:
        change = self._field(system, curve, "density") - self._field(system, TARGET, "density")
        return float(np.abs(change[len(system.line()) :]) @ self._weights[system])

    def table(self) -> str:
        rows = [
            [curve.label, *(number(self._density_error(system, curve), ".3f") for system in CHOSEN)]
            for curve in (*CURVES, *BASELINES)
        ]
        return table(["", *(system.label for system in CHOSEN)], rows)
