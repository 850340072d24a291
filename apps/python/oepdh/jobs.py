"""The tasks. Each releases the GIL while it works, and ends on Ctrl-C."""

import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Unpack

from . import _core
from ._files import with_terms_of_files
from .errors import ConvergenceError, Error, InputError, ResultWarning
from .molecules import frames, is_atom, is_foreign_molecule, refuse_constraints
from .options import (
    AssessOptions,
    DiagnoseOptions,
    FitOptions,
    InvertOptions,
    OptimizeOptions,
    Path,
    PotentialsOptions,
    RecipeLike,
    RunOptions,
    ScanOptions,
    flags,
    recipe_source,
)
from .results import Result
from .terms import Adapter, Terms, adapters

Log = Callable[[str], object] | None


def _error(result: Result) -> Error:
    kind, message = result.errors[0].kind, result.errors[0].message
    if kind in ("input", "other"):
        error = InputError(message) if kind == "input" else Error(message)
    else:
        error = ConvergenceError(message, kind, result.to_dict().get("iterations", 0))
    error.result = result
    return error


def _used_kinds(result: Result) -> set[tuple[str, str]]:
    """Each with its slot."""
    if "species" in result:
        recipes = "".join(result.recipes.to_dict().values())
        return set(re.findall(r'\[\[(\w+)\]\]\nkind = "(.*)"', recipes))
    points = result.points if result.command == "scan" else [result]
    energies = [point.energy for point in points if point.converged and "energy" in point]
    return {(term.slot, term.kind.lower()) for energy in energies for term in energy.terms}


def _unused_terms(own: Iterable[Adapter], result: Result) -> Iterator[str]:
    """A warning for each."""
    used = _used_kinds(result)
    for adapter in own:
        kind = adapter.kind.lower()
        if not used or (adapter.slot, kind) in used:
            continue
        if (adapter.slot, f"bundled:{kind}") in used:
            yield (
                f"a bundled recipe runs the bundled '{kind}', so your term was not used; to use "
                f'it, add set={{"{adapter.slot}.{kind}.kind": "{kind}"}}'
            )
        else:
            yield f"the recipe does not name the kind '{adapter.kind}', so that term was not used"


def _failed_parts(result: Result) -> int:
    """How many of the errors are those of single points or species."""
    if "species" in result:
        return sum(species.status != "converged" for species in result.species)
    return sum(bool(point.errors) for point in result.points) if result.command == "scan" else 0


def _recipe_list(recipe: RecipeLike | Sequence[RecipeLike] | None) -> Sequence[RecipeLike]:
    if recipe is None:
        return []
    return [recipe] if isinstance(recipe, str) or not isinstance(recipe, Sequence) else recipe


def _set_list(sets: Path | Iterable[Path]) -> list[str]:
    listed = list(sets) if isinstance(sets, Iterable) and not isinstance(sets, str) else [sets]
    if not all(isinstance(one, str | os.PathLike) for one in listed):
        raise InputError("a set is a bundled name or a folder")
    return [os.fspath(one) for one in listed]


def _execute(
    command: str,
    inputs: Sequence[str | _core.Molecule],
    recipes: Sequence[RecipeLike],
    terms: Terms,
    log: Log,
    options: dict[str, Any],
) -> Result:
    sources = [recipe_source(recipe) for recipe in recipes]
    if log is not None and not callable(log):
        raise InputError("log must take a line of text, as print does")
    words = [command, "INPUT", *flags(options)]
    given = adapters(terms)
    files = _core.python_files(words, sources)
    own = with_terms_of_files(given, files)
    result = Result(_core.execute(words, inputs, sources, list(own), files, log), own)
    for message in (*_unused_terms(given, result), *result.warnings):
        warnings.warn(message, ResultWarning, stacklevel=3)
    if len(result.errors) > _failed_parts(result):
        raise _error(result)
    for error in result.errors:
        warnings.warn(error.message, ResultWarning, stacklevel=3)
    return result


def run(
    molecule: Any,
    recipe: RecipeLike | None = None,
    *,
    terms: Terms = (),
    log: Log = None,
    **options: Unpack[RunOptions],
) -> Result:
    """Solves one molecule, or raises InputError or ConvergenceError.

    `molecule` is a name, a file, a geometry's text, a list of (element, (x, y, z)) in ångström,
    ASE's Atoms or PySCF's Mole. `recipe` is a name, a file or a dict, and may name the kinds of
    `terms`. `log`, such as print, gets each line of progress.
    """
    recipes = [] if recipe is None else [recipe]
    return _execute("run", frames(molecule, {**options}), recipes, terms, log, {**options})


def optimize(
    molecule: Any,
    recipe: RecipeLike | None = None,
    *,
    terms: Terms = (),
    log: Log = None,
    **options: Unpack[OptimizeOptions],
) -> Result:
    """As run, at the nearest minimum of the geometry. `result.positions` has it, in bohr."""
    refuse_constraints(molecule)
    inputs = frames(molecule, {**options})
    return _execute("optimize", inputs, _recipe_list(recipe), terms, log, {**options})


def scan(
    molecules: Any,
    recipe: RecipeLike | Sequence[RecipeLike] | None = None,
    *,
    terms: Terms = (),
    log: Log = None,
    **options: Unpack[ScanOptions],
) -> Result:
    """Solves one molecule or a list of them with each recipe at each value of `vary`.

    A point that fails gives a ResultWarning, and has its `status` and no energy in `points`.
    """
    if isinstance(molecules, str) or is_foreign_molecule(molecules):
        molecules = [molecules]
    molecules = list(molecules) if isinstance(molecules, Iterable) else [molecules]
    if molecules and is_atom(molecules[0]):
        molecules = [molecules]
    inputs = [frame for molecule in molecules for frame in frames(molecule, {**options})]
    return _execute("scan", inputs, _recipe_list(recipe), terms, log, {**options})


def invert(
    density: Path,
    recipe: RecipeLike | None = None,
    *,
    log: Log = None,
    **options: Unpack[InvertOptions],
) -> Result:
    """Finds the Kohn–Sham potential of a Molden file's density, with the recipe's OEP policies."""
    recipes = [] if recipe is None else [recipe]
    return _execute("invert", [os.fspath(density)], recipes, (), log, {**options})


def diagnose(
    recipe: RecipeLike | Sequence[RecipeLike],
    *,
    terms: Terms = (),
    log: Log = None,
    **options: Unpack[DiagnoseOptions],
) -> Result:
    """Tests a recipe beside PBE0, or several. `output="page.html"` writes the page."""
    return _execute("diagnose", [], _recipe_list(recipe), terms, log, {**options})


def potentials(
    molecule: Any,
    recipe: RecipeLike | Sequence[RecipeLike] | None = None,
    *,
    terms: Terms = (),
    log: Log = None,
    **options: Unpack[PotentialsOptions],
) -> Result:
    """Each recipe's potential on a line. A Molden file as `molecule` adds its inverted one."""
    inputs = frames(molecule, {**options})
    return _execute("potentials", inputs, _recipe_list(recipe), terms, log, {**options})


def assess(
    sets: Path | Iterable[Path],
    recipe: RecipeLike | Sequence[RecipeLike] | None = None,
    *,
    terms: Terms = (),
    log: Log = None,
    **options: Unpack[AssessOptions],
) -> Result:
    """Judges each recipe on each set, a bundled name or a folder, in that set's unit.

    A species that fails gives a ResultWarning, and its `reactions` have no `value`.
    """
    return _execute("assess", _set_list(sets), _recipe_list(recipe), terms, log, {**options})


def fit(
    sets: Path | Iterable[Path],
    recipe: RecipeLike | None = None,
    *,
    terms: Terms = (),
    log: Log = None,
    **options: Unpack[FitOptions],
) -> Result:
    """Fits the numbers named in `free`. `result.fit.recipe` is the text of the fitted recipe."""
    return _execute("fit", _set_list(sets), _recipe_list(recipe), terms, log, {**options})
