"""Reading the command's result and fields files."""

import csv
import json
import math
from pathlib import Path
from typing import Any

EV_PER_HARTREE = 27.211386245988
KCAL_PER_HARTREE = 627.5094740631
SCHEMA_VERSION = 1

Json = dict[str, Any]
Columns = dict[str, list[float]]


class PlotError(Exception):
    """The input cannot be drawn, or the picture cannot be written."""


def read_result(path: Path) -> Json:
    try:
        result = json.loads(path.read_text(encoding="utf-8"))
    except ValueError as error:
        raise PlotError(f"{path} is not JSON: {error}") from error
    if not isinstance(result, dict) or not isinstance(result.get("schema_version"), int):
        raise PlotError(f"{path} is no result of oepdh: write one with --json")
    if result["schema_version"] > SCHEMA_VERSION:
        raise PlotError(
            f"{path} has schema_version {result['schema_version']}, and this tool reads up to "
            f"{SCHEMA_VERSION}: use a newer oepdh"
        )
    return result


def read_fields(path: Path) -> Columns:
    """The columns of a --fields file by name. An empty cell becomes NaN, which is not drawn."""
    with path.open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.reader(file) if row]
    if len(rows) < 2 or rows[0][:3] != ["x", "y", "z"]:
        raise PlotError(f"{path} is no fields file: it needs a header x,y,z,... and some points")
    columns: Columns = {name: [] for name in rows[0]}
    for number, row in enumerate(rows[1:], start=2):
        try:
            for column, cell in zip(columns.values(), row, strict=True):
                column.append(float(cell) if cell else math.nan)
        except ValueError as error:
            raise PlotError(f"{path}, row {number}: expected {len(columns)} numbers") from error
    return columns


def lookup(record: Json, key: str, scale: float = 1) -> float:
    """The number at a dotted key such as "frontier.ip"; NaN where there is none."""
    value: Any = record
    for part in key.split("."):
        value = value.get(part) if isinstance(value, dict) else None
    return math.nan if value is None else scale * float(value)


def numbers(values: list[float | None]) -> list[float]:
    """With NaN, which is not drawn, for each null."""
    return [math.nan if value is None else value for value in values]


def has_values(values: list[float]) -> bool:
    return any(math.isfinite(value) for value in values)
