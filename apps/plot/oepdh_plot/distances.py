"""The one distance in which the frames of a scan differ."""

import itertools
import math

Frame = list[tuple[str, list[float]]]

# In ångström: what the digits of a geometry file may leave.
ROUNDING = 2e-4


def read_frame(xyz: str) -> Frame:
    rows = [row.split() for row in xyz.splitlines()[2:]]
    return [(row[0], [float(x) for x in row[1:4]]) for row in rows]


def varied_distance(frames: list[Frame]) -> tuple[str, list[float]] | None:
    """Its label and values, where two rigid parts move apart. It is that of their nearest atoms."""
    symbols = [symbol for symbol, _ in frames[0]]
    if any([symbol for symbol, _ in frame] != symbols for frame in frames):
        return None

    def lengths(pair: tuple[int, int]) -> list[float]:
        return [math.dist(frame[pair[0]][1], frame[pair[1]][1]) for frame in frames]

    pairs = list(itertools.combinations(range(len(symbols)), 2))
    changing = {pair for pair in pairs if max(lengths(pair)) - min(lengths(pair)) > ROUNDING}
    if not changing:
        return None
    first, second = nearest = min(sorted(changing), key=lambda pair: min(lengths(pair)))
    # Every distance that changes must lie between the two parts, one of which moves along a line.
    beside = {atom for atom in range(len(symbols)) if tuple(sorted((atom, first))) not in changing}
    if any((a in beside) == (b in beside) for a, b in changing):
        return None
    if not moves_along_a_line(lengths(nearest), [lengths(pair) for pair in changing]):
        return None
    return f"{symbols[first]}{first + 1}–{symbols[second]}{second + 1} (Å)", lengths(nearest)


def moves_along_a_line(nearest: list[float], others: list[list[float]]) -> bool:
    """Then each squared distance is that of the nearest pair, plus a linear function of it."""
    low, high = nearest.index(min(nearest)), nearest.index(max(nearest))
    for other in others:
        excess = [b * b - a * a for a, b in zip(nearest, other, strict=True)]
        slope = (excess[high] - excess[low]) / (nearest[high] - nearest[low])
        for a, b, value in zip(nearest, other, excess, strict=True):
            if abs(value - excess[low] - slope * (a - nearest[low])) > 20 * ROUNDING * b:
                return False
    return True
