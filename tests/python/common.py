import json
import os
import subprocess
import tempfile
import unittest
from contextlib import chdir
from pathlib import Path

COMMAND = Path(os.environ["OEPDH_BIN"]).resolve() / "oepdh"
SMALL = {"basis": "cc-pvdz", "uncontract": True}
SMALL_FLAGS = ("--basis", "cc-pvdz", "--uncontract")


class ModuleTest(unittest.TestCase):
    def setUp(self):
        self.enterContext(chdir(self.enterContext(tempfile.TemporaryDirectory())))

    def command(self, *words):
        return subprocess.run([COMMAND, *words], capture_output=True, text=True, check=False)

    def command_result(self, *words):
        return json.loads(self.command(*words, "--json", "-").stdout)
