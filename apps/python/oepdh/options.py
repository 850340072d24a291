"""Keywords and recipes, in the form in which the command takes them."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypedDict

import numpy as np

from . import _core
from .errors import InputError

Path = str | os.PathLike[str]
RecipeLike = Path | Mapping[str, Any]


class CommonOptions(TypedDict, total=False):
    set: Mapping[str, Any]
    accuracy: Literal["fast", "default", "tight"]
    plain: bool
    allow_python: bool
    density_fit: bool | Path
    max_iterations: int
    threads: int
    memory: str
    json: Path
    plot: Path


class MethodOptions(CommonOptions, total=False):
    basis: Path | Mapping[str, Path]
    uncontract: bool
    units: Literal["angstrom", "bohr"]
    unrestricted: bool
    stability: Literal["follow", "check", "off"]
    break_symmetry: bool
    field: Sequence[float]
    solvent: str | float
    density_tolerance: float
    residual_tolerance: float
    damping: float
    level_shift: float
    checkpoint: Path


class CalculationOptions(MethodOptions, total=False):
    charge: int
    multiplicity: int
    ip_ea: bool
    relaxed: bool


class FieldOptions(TypedDict, total=False):
    points: Path
    line: str
    bond: str
    fields: Path
    column: str | Sequence[str]
    cube: Mapping[str, Path]
    cube_spacing: float
    molden: Path


class RunOptions(CalculationOptions, FieldOptions, total=False):
    excitations: int
    excited_spin: Literal["singlet", "triplet", "both"]
    tamm_dancoff: bool
    correlated_density: bool
    qcschema: Path
    gradient: bool
    electrons: Sequence[float]
    adiabatic_connection: bool
    polarizability: bool
    populations: bool
    temperature: float
    pressure: float
    quasiparticles: int
    transition_orbitals: Path
    frequencies: bool
    hessian: Path


class OptimizeOptions(CalculationOptions, total=False):
    frequencies: bool
    polarizability: bool
    populations: bool
    temperature: float
    pressure: float
    quasiparticles: int
    saddle: bool
    freeze: str | Sequence[str]
    max_steps: int
    max_force: float
    output: Path
    trajectory: Path
    molden: Path


class ScanOptions(CalculationOptions, total=False):
    vary: Mapping[str, str | Iterable[Any]]
    electrons: Sequence[float]
    reference: Path
    freeze: str | Sequence[str]
    max_steps: int
    max_force: float
    output: Path
    csv: Path


class InvertOptions(CommonOptions, FieldOptions, total=False):
    ecp: Path
    ip: float | str | Sequence[float]


class DiagnoseOptions(CommonOptions, total=False):
    output: Path


class PotentialsOptions(MethodOptions, InvertOptions, total=False):
    charge: int
    multiplicity: int


class SetOptions(MethodOptions, total=False):
    max_heavy_atoms: int
    recompute: bool
    csv: Path
    statistics: Path
    latex: Path
    worst: int
    counterpoise: bool | str | Sequence[str]
    extrapolate: Path
    tamm_dancoff: bool


class AssessOptions(SetOptions, total=False):
    density_driven: bool | Path


class FitOptions(SetOptions, total=False):
    free: str | Sequence[str]
    bound: Mapping[str, tuple[float | None, float | None]]
    weight: Mapping[str, float]
    test: Path | Sequence[Path]
    hold_out: int
    rounds: int
    ridge: float
    constraint: str | Sequence[str]
    cross_validate: int
    subset: int
    output: Path


def _toml(value: Any) -> str:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return "{" + ", ".join(_toml_pairs(value)) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, str | os.PathLike):
        return json.dumps(os.fspath(value), ensure_ascii=False)
    if isinstance(value, int | float):
        return str(value).lower()
    raise InputError(f"a recipe cannot hold {value!r}")


def _toml_pairs(table: Mapping[Any, Any]) -> list[str]:
    """A key with dots is an address, as in TOML."""
    return [
        ".".join(map(_toml, str(key).split("."))) + " = " + _toml(value)
        for key, value in table.items()
    ]


def recipe_source(recipe: RecipeLike) -> str | _core.Recipe:
    if isinstance(recipe, Mapping):
        return _core.Recipe("\n".join(_toml_pairs(recipe)))
    if not isinstance(recipe, str | os.PathLike):
        raise InputError(f"a recipe is a name, a file or a dict, not {type(recipe).__name__}")
    return os.fspath(recipe)


def _word(value: Any) -> str:
    return os.fspath(value) if isinstance(value, str | os.PathLike) else _toml(value)


def _joined(value: Any) -> str:
    if isinstance(value, Iterable) and not isinstance(value, str | Mapping):
        return ",".join(map(_word, value))
    return _word(value)


def _range(ends: Any) -> str:
    if isinstance(ends, list | tuple):
        return ":".join("" if end is None else _word(end) for end in ends)
    return _word(ends)


def flags(options: Mapping[str, Any]) -> list[str]:
    """None and False leave a flag out, and a dict repeats it as KEY=VALUE."""
    words = []
    for key, value in options.items():
        flag = "--" + key.replace("_", "-")
        if key in ("help", "version"):
            raise InputError(f"{key} is no keyword of a job")
        if key == "spin":
            raise InputError("programs disagree on what spin means; give multiplicity, 2S + 1")
        if key == "points" and not isinstance(value, str | os.PathLike | None):
            raise InputError("points names a file; for an array, use result.field(name, points)")
        if key == "stability" and isinstance(value, bool):
            words.append(f"{flag}={'follow' if value else 'off'}")
        elif key in ("basis", "density_fit") and isinstance(value, Mapping):
            sets = [f"{'' if e == 'default' else f'{e}='}{_word(s)}" for e, s in value.items()]
            words.append(f"{flag}={','.join(sets)}")
        elif isinstance(value, float) and value.is_integer():
            words.append(f"{flag}={value:.0f}")
        elif isinstance(value, bool | np.bool_) or value is None:
            words += [flag] * bool(value)
        elif isinstance(value, Mapping):
            spell = {"vary": _joined, "bound": _range}.get(key, _word)
            words += [f"{flag}={name}={spell(entry)}" for name, entry in value.items()]
        elif key in ("set", "vary", "cube", "test", "constraint", "freeze") and isinstance(
            value, list | tuple
        ):
            words += [f"{flag}={entry}" for entry in value]
        else:
            words.append(f"{flag}={_joined(value)}")
    return words
