import subprocess
import sys

import numpy as np
import qcengine
from common import ModuleTest
from pyscf import gto, scf
from qcelemental.models.v2 import Molecule

import oepdh
import oepdh.qcengine

# In bohr, and far from any stationary point.
WATER = [[0.04, 0, 0.2], [0.3, 1.6, -0.9], [-0.1, -1.3, -1.0]]
HYDROGEN_CYANIDE = np.outer([0.1, 0.7, 1.3], [1, 2, 3])


def molecule(symbols, positions, **more):
    return Molecule(symbols=list(symbols), geometry=positions, **more)


def request(driver, subject, method="hf", **keywords):
    model = {"method": method, "basis": "6-31g"}
    specification = {"driver": driver, "model": model, "keywords": keywords}
    return {"molecule": subject, "specification": specification}


def computed(job, program="oepdh"):
    return qcengine.compute(job, program, raise_error=True, task_config={"ncores": 1})


class Harness(ModuleTest):
    def test_each_driver_gives_pyscfs_derivatives(self):
        for symbols, positions in ("OHH", WATER), ("HCN", HYDROGEN_CYANIDE):
            subject = molecule(symbols, positions)
            atoms = list(zip(symbols, subject.geometry, strict=True))
            mole = gto.M(atom=atoms, unit="bohr", basis="6-31g", verbose=0)
            theirs = scf.RHF(mole).run(conv_tol=1e-12)
            hessian = theirs.Hessian().kernel().transpose(0, 2, 1, 3).reshape(9, 9)
            for driver, expected, tolerance in (
                ("energy", theirs.e_tot, 1e-7),
                ("gradient", theirs.Gradients().kernel(), 1e-6),
                # Central differences of gradients leave 3e-4 of the stiffest bond's constant.
                ("hessian", hessian, 5e-4 * abs(hessian).max()),
            ):
                found = computed(request(driver, subject, accuracy="tight"))
                np.testing.assert_allclose(found.return_result, expected, rtol=0, atol=tolerance)

    def test_a_request_of_version_1_gets_an_answer_of_version_1(self):
        hydroxyl = {"symbols": ["O", "H"], "geometry": [0, 0, 0, 0, 0, 1.83]}
        model = {"method": "oep-1dh-sc", "basis": "6-31g"}
        found = computed({"molecule": hydroxyl, "driver": "energy", "model": model})
        expected = oepdh.run("O 0 0 0; H 0 0 1.83", "oep-1dh-sc", basis="6-31g", units="bohr")
        self.assertEqual((found.schema_version, found.provenance.creator), (1, "oepdh"))
        self.assertAlmostEqual(found.return_result, expected.energy.total, 7)

    def test_a_failure_names_its_kind_and_cause(self):
        water = molecule("OHH", WATER)
        for job, kind, words in (
            (request("energy", water, "absent"), "input_error", "absent"),
            (request("energy", water, max_iterations=1), "convergence_error", "iteration"),
        ):
            failure = qcengine.compute(job, "oepdh")
            self.assertEqual((failure.success, failure.error.error_type), (False, kind))
            self.assertIn(words, failure.error.error_message)

    def test_geometric_finds_our_minimum(self):
        water = molecule("OHH", WATER)
        gradient = request("gradient", water)["specification"] | {"program": "oepdh"}
        specification = {"specification": gradient, "program": "geometric"}
        found = computed({"initial_molecule": water, "specification": specification}, "geometric")
        atoms = list(zip("OHH", WATER, strict=True))
        ours = oepdh.optimize(atoms, "hf", basis="6-31g", units="bohr")
        self.assertAlmostEqual(found.properties.return_energy, ours.energy.total, delta=1e-6)

    def test_the_import_alone_registers_it(self):
        script = (
            "import oepdh.qcengine, qcengine; print(qcengine.get_program('oepdh').get_version())"
        )
        printed = subprocess.check_output([sys.executable, "-c", script], text=True)
        self.assertEqual(printed.strip(), oepdh.__version__)
