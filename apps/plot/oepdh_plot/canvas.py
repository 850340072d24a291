"""Grids of panels, and writing them."""

import math
import os
import socket
from collections.abc import Callable
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from oepdh_plot.data import PlotError


def plain(text: object) -> str:
    """Keeps a user's text from being read as mathtext, or as a label to hide."""
    line = " ".join(str(text).split()).replace("$", r"\$")
    return " " + line if line.startswith("_") else line


def panels(count: int, columns: int = 2) -> tuple[Figure, list[Axes]]:
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(max(6.0, 4.3 * columns), 3.2 * rows + 0.5), layout="constrained")
    axes = [figure.add_subplot(rows, columns, index + 1) for index in range(count)]
    for panel in axes:
        panel.grid(alpha=0.25, linewidth=0.5)
        panel.ticklabel_format(useOffset=False)
    return figure, axes


def check_format(path: Path) -> str:
    kind = path.suffix.lower().removeprefix(".")
    known = sorted(Figure().canvas.get_supported_filetypes())
    if kind not in known:
        raise PlotError(f"{path}: a picture's name must end in one of {', '.join(known)}")
    return kind


def partial_file(target: Path) -> Path:
    """Named as oepdh names its own, so that its next run removes what a kill has left."""
    numbers = Path("/proc/self/ns/pid")
    namespace = numbers.stat().st_ino if numbers.exists() else 0
    host = f"{socket.gethostname().replace('/', '_')}-{namespace}"
    return target.with_name(f".{target.name[:150]}.partial-{os.getpid()}@{host}")


def save(figure: Figure, path: Path, dpi: int = 130) -> None:
    kind = check_format(path)
    replace(path, lambda partial: figure.savefig(partial, format=kind, dpi=dpi))


def replace(path: Path, write: Callable[[Path], object]) -> None:
    """Replaces the file at once, so that a failure leaves the old one."""
    target = path.resolve()
    partial = partial_file(target)
    try:
        write(partial)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
