"""A harness for QCEngine 0.50 or later. Importing it registers the program "oepdh"."""

import json
import subprocess
import sys
from typing import Any, ClassVar

import qcengine
from qcelemental.models.v2 import AtomicInput, AtomicResult
from qcengine.config import TaskConfig
from qcengine.exceptions import ConvergenceError, InputError, UnknownError
from qcengine.programs.model import ProgramHarness

from . import __version__

_ERRORS = {"input_error": InputError, "convergence_error": ConvergenceError}


class OepdhHarness(ProgramHarness):  # type: ignore[misc]
    """Runs each request in a process of its own. The method is a recipe, and keywords are flags."""

    _defaults: ClassVar[dict[str, Any]] = {
        "name": "oepdh",
        "scratch": False,
        "thread_safe": True,
        "thread_parallel": True,
        "node_parallel": False,
        "managed_memory": True,
    }

    @staticmethod
    def found(raise_error: bool = False) -> bool:
        return True

    def get_version(self) -> str:
        return __version__

    def compute(self, input_data: AtomicInput, config: TaskConfig) -> AtomicResult:
        command = [sys.executable, "-P", "-m", "oepdh", "run", "-", "--qcschema", "-"]
        command += ["--threads", str(config.ncores), "--memory", f"{config.memory}GiB"]
        request = input_data.model_dump_json()
        done = subprocess.run(command, input=request, capture_output=True, text=True, check=False)
        try:
            answer = json.loads(done.stdout)
        except json.JSONDecodeError:
            raise UnknownError(f"oepdh ended with {done.returncode}: {done.stderr}") from None
        if not answer["success"]:
            error = answer["error"]
            raise _ERRORS.get(error["error_type"], UnknownError)(error["error_message"])
        # A client matches a result to its request, so the flags that were added stay out of it.
        return AtomicResult(**answer | {"input_data": input_data, "stdout": done.stderr})


if "oepdh" not in qcengine.list_all_programs():
    qcengine.register_program(OepdhHarness())
