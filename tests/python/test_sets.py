from pathlib import Path

from common import ModuleTest

import oepdh

TINY = {"basis": "6-31g", "max_heavy_atoms": 0, "checkpoint": "species"}


class Sets(ModuleTest):
    def test_an_assessment_is_that_of_the_command(self):
        result = oepdh.assess("sie4x4", ["hf", {"extends": "b2plyp"}], **TINY)
        flags = ("--basis", "6-31g", "--max-heavy-atoms", "0", "--checkpoint", "other")
        expected = self.command_result("assess", "sie4x4", "--recipe", "b2plyp", *flags)
        self.assertAlmostEqual(result.statistics[1].mae, expected["statistics"][0]["mae"], 7)

    def test_a_failed_species_warns(self):
        with self.assertWarns(oepdh.ResultWarning):
            result = oepdh.assess(["sie4x4"], "blyp", max_iterations=1, **TINY)
        self.assertIsNone(result.reactions[0].value)

    def test_a_fit_keeps_its_bounds_and_writes_its_recipe(self):
        with self.assertWarns(oepdh.ResultWarning):
            result = oepdh.fit(
                "sie4x4",
                "b2plyp",
                free=["a_x"],
                bound={"a_x": (0.52, None)},  # The least error lies at 0.494.
                weight={"sie4x4": 2},
                test=["sie4x4"],
                output=Path("fitted.toml"),
                **TINY,
            )
        self.assertEqual(result.fit.parameters[0].value, 0.52)
        self.assertEqual(result.fit.recipe, Path("fitted.toml").read_text())
