"""Self-consistent double hybrids by the optimized effective potential.

    result = oepdh.run("h2o", recipe="oep-1dh-sc", basis="cc-pvtz", uncontract=True)
    result.energy.total

Keywords are the flags of the command, and a result's attributes are the keys of its JSON.
"""

import contextlib
import importlib.metadata
import importlib.util
import os
import sys
from pathlib import Path

from . import _core
from .contexts import Context, GridBlock, Orbitals
from .errors import ConvergenceError, Error, InputError, ResultWarning, TermError
from .grid_terms import GridTerm, Variables
from .jobs import assess, diagnose, fit, invert, optimize, potentials, run, scan
from .results import Array, Record, Result
from .terms import Term, check_term

__all__ = [
    "Array",
    "Context",
    "ConvergenceError",
    "Error",
    "GridBlock",
    "GridTerm",
    "InputError",
    "Orbitals",
    "Record",
    "Result",
    "ResultWarning",
    "Term",
    "TermError",
    "Variables",
    "assess",
    "check_term",
    "diagnose",
    "fit",
    "invert",
    "optimize",
    "potentials",
    "recipe_names",
    "run",
    "scan",
]
__version__ = _core.version()

_core.prefer_data_root(str(Path(_core.__file__).parent / "data"))
# Pictures are drawn by this Python, which has matplotlib.
if sys.executable and importlib.util.find_spec("matplotlib"):
    os.environ.setdefault("OEPDH_PYTHON", sys.executable)
# The extra "dispersion" installs Grimme's libraries beside this package.
with contextlib.suppress(importlib.metadata.PackageNotFoundError):
    _libraries = Path(str(importlib.metadata.distribution("pyscf-dispersion").locate_file("")))
    os.environ.setdefault("OEPDH_DISPERSION_DIR", str(_libraries))


def recipe_names() -> list[str]:
    """The bundled recipes, and those in the folders of OEPDH_RECIPE_PATH."""
    return _core.recipe_names()
