"""Molecules from names, files, text, lists, and the objects of ASE and PySCF."""

import os
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from . import _core
from .errors import InputError, ResultWarning

ANGSTROM_PER_BOHR = 0.529177210903


def is_atom(entry: object) -> bool:
    """Whether this is (element, (x, y, z)) or (element, x, y, z)."""
    return (
        isinstance(entry, tuple | list)
        and len(entry) in (2, 4)
        and isinstance(entry[0], str | int | np.integer)
    )


def is_foreign_molecule(source: object) -> bool:
    return hasattr(source, "get_atomic_numbers") or hasattr(source, "atom_coords")


def _whole(value: float, what: str) -> int:
    if abs(value - round(value)) > 1e-3:
        raise InputError(f"the {what} of the atoms add up to {value:g}, which is no whole number")
    return round(value)


def _molecule(
    atoms: Sequence[tuple[int, Sequence[float], bool]],
    symbols: Sequence[str],
    masses: Sequence[float],
    charge: int,
    multiplicity: int,
) -> _core.Molecule:
    """Positions are in bohr. The mass 0 stands for that of the usual isotope."""
    if not any(masses):
        return _core.Molecule(atoms, charge, multiplicity)
    rows = [f"{charge} {multiplicity}"]
    for (_, position, ghost), symbol, mass in zip(atoms, symbols, masses, strict=True):
        label = ("@" if ghost else "") + symbol + (f"@{float(mass)!r}" if mass else "")
        rows.append(" ".join([label, *(repr(float(x)) for x in position)]))
    return _core.parse_molecules("\n".join(rows), True)[0]


def _from_ase(atoms: Any, stated: Iterable[str]) -> _core.Molecule:
    if any(atoms.pbc):
        raise InputError("oepdh has no periodic systems; for a molecule, set atoms.pbc = False")
    # What the keywords state is not read here, where it might not make sense.
    charge = multiplicity = 0
    if "charge" in atoms.info or "charge" not in stated:
        charge = _whole(atoms.info.get("charge", atoms.get_initial_charges().sum()), "charges")
    if "multiplicity" in atoms.info:
        multiplicity = int(atoms.info["multiplicity"])
    elif atoms.get_initial_magnetic_moments().any() and "multiplicity" not in stated:
        moments = atoms.get_initial_magnetic_moments().sum(axis=0)
        multiplicity = _whole(float(np.linalg.norm(moments)), "magnetic moments") + 1
    real = atoms.numbers != 0
    if atoms.get_initial_charges()[~real].any():
        raise InputError("a dummy atom X has a charge, and oepdh has no point charges")
    rows = zip(atoms.numbers[real], atoms.positions[real] / ANGSTROM_PER_BOHR, strict=True)
    # Unless they were set, ASE's masses are the elements' averages.
    masses = list(atoms.get_masses()[real]) if atoms.has("masses") else []
    if not all(mass > 0 for mass in masses):
        raise InputError("the atoms' masses must be positive")
    symbols = [symbol for symbol in atoms.get_chemical_symbols() if symbol != "X"]
    nuclei = [(int(z), list(r), False) for z, r in rows]
    return _molecule(nuclei, symbols, masses, charge, multiplicity)


def _from_pyscf(molecule: Any, stated: Iterable[str]) -> _core.Molecule:
    if hasattr(molecule, "lattice_vectors"):
        raise InputError("oepdh has no periodic systems; give a Mole, not a Cell")
    if "basis" not in stated:
        message = "the basis and ECP of a PySCF molecule are not applied; name a set with basis="
        warnings.warn(message, ResultWarning, stacklevel=5)
    atoms, symbols, masses = [], [], []
    for index, position in enumerate(molecule.atom_coords()):
        symbol = molecule.atom_pure_symbol(index).split("-")[-1]
        z = _core.find_element(symbol)
        charge = molecule.atom_charge(index)
        if charge not in (0, z) and not molecule.has_ecp():
            raise InputError(f"atom {index + 1} has a changed nuclear charge, {charge}")
        if z:
            names = (index + 1, molecule.atom_symbol(index), symbol)
            keys = [name for name in names if name in molecule.nucprop]
            atoms.append((z, list(position), bool(charge == 0)))
            symbols.append(symbol)
            masses.append(molecule.nucprop[keys[0]].get("mass", 0) if keys else 0)
    return _molecule(atoms, symbols, masses, molecule.charge, abs(molecule.spin) + 1)


def refuse_constraints(source: object) -> None:
    """An optimisation moves every atom, so it must not be given ASE's constraints."""
    if getattr(source, "constraints", None):
        raise InputError(
            "these atoms have constraints of ASE's, which optimize does not read; give freeze= in "
            "their place, or let one of ASE's optimisers drive the calculator oepdh.ase.Oepdh"
        )


def _rows(atoms: Iterable[Any]) -> str:
    lines = []
    for number, atom in enumerate(atoms, 1):
        try:
            x, y, z = map(float, np.ravel(atom[1:] if is_atom(atom) else []))
        except (TypeError, ValueError):
            raise InputError(
                f"atom {number} is {atom!r}; expected (element, (x, y, z)) or (element, x, y, z)"
            ) from None
        lines.append(f"{atom[0]} {x!r} {y!r} {z!r}")
    return "\n".join(lines)


def _is_geometry(text: str) -> bool:
    """Rows of atoms may also stand on one line, parted by semicolons."""
    return "\n" in text or (len(text.split()) >= 4 and not os.path.lexists(text))


def frames(source: Any, options: dict[str, Any]) -> list[str | _core.Molecule]:
    """A name or path stays as it is. Text and lists are in the unit of `options`."""
    stated = [key for key, value in options.items() if value is not None]
    if isinstance(source, os.PathLike) or (isinstance(source, str) and not _is_geometry(source)):
        return [os.fspath(source)]
    if hasattr(source, "get_atomic_numbers"):
        return [_from_ase(source, stated)]
    if hasattr(source, "atom_coords"):
        return [_from_pyscf(source, stated)]
    if not isinstance(source, Iterable):
        raise InputError(
            "a molecule is a name, a file, a geometry's text, a list of atoms, ASE's Atoms or "
            f"PySCF's Mole, not {type(source).__name__}"
        )
    text = source if isinstance(source, str) else _rows(source)
    if "\n" not in text:
        text = text.replace(";", "\n")
    return list(_core.parse_molecules(text, str(options.get("units")).lower() == "bohr"))
