"""Orbital energies and excitation spectra."""

import math

from matplotlib.axes import Axes

from oepdh_plot.canvas import plain
from oepdh_plot.data import EV_PER_HARTREE, Json

LEVELS_SHOWN = 8  # on each side of the gap
VALENCE_DEPTH = 50  # eV under the HOMO
LINE_WIDTH = 0.2  # eV, the standard deviation of a line's Gaussian


def degenerate_groups(energies: list[float], tolerance: float) -> list[list[float]]:
    groups: list[list[float]] = []
    for energy in sorted(energies):
        if groups and energy - groups[-1][-1] < tolerance:
            groups[-1].append(energy)
        else:
            groups.append([energy])
    return groups


def draw_level_column(axes: Axes, column: int, energies: list[float], color: str) -> None:
    """Degenerate orbitals lie side by side."""
    for group in degenerate_groups(energies, 0.01):
        width = 0.8 / len(group)
        starts = [column - 0.39 + index * width for index in range(len(group))]
        axes.hlines(group, starts, [start + width - 0.02 for start in starts], colors=color)


def draw_levels(axes: Axes, result: Json) -> None:
    energies, occupations = result["orbital_energies"], result["occupations"]
    spins = ["alpha"] if energies["alpha"] == energies["beta"] else ["alpha", "beta"]
    lowest = result["frontier"]["homo"] * EV_PER_HARTREE - VALENCE_DEPTH
    for column, spin in enumerate(spins):
        levels = [energy * EV_PER_HARTREE for energy in energies[spin]]
        filled = sum(occupation > 0 for occupation in occupations[spin])
        valence = [level for level in levels[:filled] if level > lowest]
        draw_level_column(axes, column, valence[-LEVELS_SHOWN:], "C0")
        draw_level_column(axes, column, levels[filled : filled + LEVELS_SHOWN], "C1")
    axes.plot([], [], color="C0", label="occupied")
    axes.plot([], [], color="C1", label="virtual")
    axes.set_xticks(range(len(spins)), ["both spins"] if len(spins) == 1 else ["α", "β"])
    axes.set(xlim=(-0.6, len(spins)), ylabel="orbital energy (eV)")
    axes.legend(fontsize="small", loc="lower right")


def draw_broadened(axes: Axes, lines: list[tuple[float, float]]) -> None:
    low, high = min(lines)[0] - 4 * LINE_WIDTH, max(lines)[0] + 4 * LINE_WIDTH
    grid = [low + (high - low) * index / 1000 for index in range(1001)]
    broadened = [
        sum(f * math.exp(-0.5 * ((x - energy) / LINE_WIDTH) ** 2) for energy, f in lines)
        for x in grid
    ]
    axes.plot(grid, broadened, color="0.6", linewidth=1, label=f"sum, σ = {LINE_WIDTH} eV")


def draw_photoelectrons(axes: Axes, ionisations: list[Json]) -> None:
    energies = [level["energy"] * EV_PER_HARTREE for level in ionisations]
    weights = [level["weight"] for level in ionisations]
    draw_broadened(axes, list(zip(energies, weights, strict=True)))
    axes.vlines(energies, 0, weights, colors="C0")
    axes.plot(energies, weights, "o", color="C0", markersize=4, label="ionisations")
    axes.set(xlabel="binding energy (eV)", ylabel="quasiparticle weight")
    axes.legend(fontsize="small")


def draw_infrared(axes: Axes, vibrations: Json) -> None:
    half_width = 10
    pairs = zip(vibrations["frequencies"], vibrations["intensities"], strict=True)
    wavenumbers, intensities = zip(*(pair for pair in pairs if pair[0] > 0), strict=True)
    grid = range(int(max(wavenumbers)) + 200)
    lines = list(zip(wavenumbers, intensities, strict=True))
    curve = [sum(i / (1 + ((x - at) / half_width) ** 2) for at, i in lines) for x in grid]
    axes.plot(grid, curve, color="0.6", linewidth=1)
    axes.plot(wavenumbers, intensities, "o", color="C0", markersize=4, label="harmonic modes")
    axes.invert_xaxis()
    axes.set(xlabel="wavenumber (1/cm)", ylabel="infrared intensity (km/mol)")
    axes.legend(fontsize="small")


def draw_spectrum(axes: Axes, excitations: Json) -> None:
    lines = [
        (state["spin"], state["energy"] * EV_PER_HARTREE, state["oscillator_strength"] or 0.0)
        for state in excitations["states"]
    ]
    draw_broadened(axes, [(energy, strength) for _, energy, strength in lines])
    styles = {"singlet": ("C0", "o"), "triplet": ("C3", "^"), "unrestricted": ("C2", "s")}
    for spin, (color, marker) in styles.items():
        energies = [energy for kind, energy, _ in lines if kind == spin]
        strengths = [strength for kind, _, strength in lines if kind == spin]
        if energies:
            axes.vlines(energies, 0, strengths, colors=color)
            label = "states" if spin == "unrestricted" else f"{spin}s"
            axes.plot(energies, strengths, marker, color=color, markersize=4, label=label)
    axes.set(xlabel="excitation energy (eV)", ylabel="oscillator strength")
    axes.set_title(f"kernel: {plain(excitations['kernel'])}", fontsize="medium")
    axes.legend(fontsize="small")
