"""The command of a wheel. It is outside the package, whose import takes as long as a small run."""

import os
import signal
import sys
from pathlib import Path


def main() -> None:
    package = Path(__file__).resolve().parent / "oepdh"
    os.environ.setdefault("OEPDH_DATA_DIR", str(package / "data"))
    os.environ.setdefault("OEPDH_PYTHON", sys.executable)
    # Python ignores a closed pipe, and a program would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execv(package / "bin" / "oepdh", ["oepdh", *sys.argv[1:]])
