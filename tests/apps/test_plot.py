import json
import math

from oepdh_plot.__main__ import draw_run
from oepdh_plot.data import EV_PER_HARTREE, read_fields
from oepdh_plot.scan import draw_scan
from oepdh_plot.sets import draw_sets
from programs import ROOT, SMALL, ProgramTest

TOOL = ROOT / "apps" / "plot" / "oepdh-plot"


def curve(axes, label):
    return next(line for line in axes.lines if line.get_label().strip() == label)


class Plot(ProgramTest):
    def test_fields_and_spectrum_show_the_numbers_of_the_run(self):
        line = ("--line", "0,0,0.1:0,0,4:40", "--fields", "f.csv", "--excitations", "2")
        result = self.result("oepdh", "run", "He", *SMALL, *line, "--plot", "he.png")
        self.assertTrue((self.folder / "he.png").read_bytes().startswith(b"\x89PNG"))
        fields = read_fields(self.folder / "f.csv")
        density, potential, _, spectrum = draw_run(result, fields).axes
        self.assertEqual(density.get_yscale(), "log")
        self.assertEqual(list(curve(potential, "$v_{xc}$").get_xdata()), fields["z"])
        self.assertEqual(list(curve(potential, "$v_{xc}$").get_ydata()), fields["vxc"])
        singlets = [s["energy"] for s in result["excitations"]["states"] if s["spin"] == "singlet"]
        drawn = curve(spectrum, "singlets").get_xdata()
        self.assertEqual(list(drawn), [energy * EV_PER_HARTREE for energy in singlets])

    def test_quasiparticles_are_drawn_with_their_weights(self):
        result = self.result("oepdh", "run", "Be", *SMALL, "--recipe=mp2", "--quasiparticles=2")
        drawn = curve(draw_run(result, {}).axes[0], "ionisations").get_ydata()
        self.assertEqual(
            list(drawn), [q["weight"] for q in result["quasiparticles"]["ionisations"]]
        )

    def test_vibrations_are_drawn_with_their_intensities(self):
        (self.folder / "lih.xyz").write_text("Li 0 0 0\nH 0 0 1.62\n")
        result = self.result("oepdh", "run", "lih.xyz", *SMALL, "--recipe=hf", "--frequencies")
        drawn = curve(draw_run(result, {}).axes[0], "harmonic modes").get_ydata()
        self.assertEqual(list(drawn), result["vibrations"]["intensities"])

    def test_scan_leaves_a_marked_gap_where_there_is_no_solution(self):
        scan = self.result("oepdh", "scan", "He", *SMALL, "--vary", "lambda=0:1:0.5")
        scan["points"][1].update(converged=False, energy=None, frontier=None)
        energies, failures = draw_scan(scan).axes[0].lines
        self.assertEqual(energies.get_ydata()[0], scan["points"][0]["energy"]["total"])
        self.assertTrue(math.isnan(energies.get_ydata()[1]))
        self.assertEqual(list(failures.get_xdata()), [0.5])

    def test_fractional_charges_show_the_deviation_from_the_line(self):
        scan = self.result(
            "oepdh", "scan", "He", *SMALL, "--recipe", "pbe", "--vary", "charge=0:1:0.5"
        )
        drawn = curve(draw_scan(scan).axes[0], "pbe").get_ydata()
        self.assertEqual(list(drawn), [p["deviation"] * EV_PER_HARTREE for p in scan["points"]])

    def test_frames_are_drawn_against_the_distance_in_which_they_differ(self):
        frames = "".join(f"2\n\nH 0 0 0\nH {0.6 * r} {0.8 * r} 0\n" for r in (0.5, 1.0, 2.0))
        (self.folder / "h2.xyz").write_text(frames)
        scan = self.result("oepdh", "scan", "h2.xyz", *SMALL, "--recipe", "hf")
        drawn = curve(draw_scan(scan).axes[0], "hf").get_xdata()
        self.assertEqual([round(x, 6) for x in drawn], [0.5, 1.0, 2.0])

    def test_a_diagnosis_is_one_page_that_needs_no_other_file(self):
        result = self.result("oepdh", "diagnose", "hf", "lda", "--accuracy", "fast")
        page = (self.folder / "hf-diagnosis.html").read_text()
        checks = result["diagnosis"]["checks"]
        self.assertEqual(page.count('src="data:'), sum(len(check["pictures"]) for check in checks))
        for check in checks:
            self.assertIn(check["title"], page)

    def test_sets_show_their_mean_errors_beside_the_published_ones(self):
        small = ("--max-heavy-atoms", "0", "--basis", "6-31g", "--checkpoint", "species")
        result = self.result(
            "oepdh", "assess", "sie4x4", "--recipe", "hf", *small, "--plot", "a.svg"
        )
        self.assertIn("pbe0, published", (self.folder / "a.svg").read_text())
        means, errors = draw_sets(result).axes
        rows = result["statistics"] + result["published"]
        self.assertEqual([bar.get_width() for bar in means.patches], [row["mae"] for row in rows])
        self.assertEqual(
            list(errors.lines[0].get_ydata()), [r["error"] for r in result["reactions"]]
        )

    def test_an_inversion_is_not_named_after_its_recipe(self):
        self.call("oepdh", "run", "He", *SMALL, "--recipe", "hf", "--molden", "he.molden")
        self.call("oepdh", "invert", "he.molden", "--plot", "he.svg")
        self.assertIn("Kohn–Sham inversion", (self.folder / "he.svg").read_text())

    def test_title_stays_text(self):
        title = r"$\broken{$ <b> $(touch x)"
        (self.folder / "he.xyz").write_text(f"1\n{title}\nHe 0 0 0\n")
        self.call("oepdh", "run", "he.xyz", *SMALL, "--plot", "levels.svg")
        self.assertIn("broken{", (self.folder / "levels.svg").read_text())
        self.assertFalse((self.folder / "x").exists())

    def test_bad_input_is_named_and_keeps_the_old_picture(self):
        (self.folder / "old.png").write_text("old")
        for content, cause in (
            ("{", "is not JSON"),
            ("[]", "no result of oepdh"),
            (json.dumps({"schema_version": 99}), "schema_version 99"),
            (json.dumps({"schema_version": 1, "converged": False}), "did not converge"),
        ):
            (self.folder / "r.json").write_text(content)
            self.assertIn(cause, self.call(TOOL, "r.json", "--output", "old.png", status=2).stderr)
        self.assertEqual((self.folder / "old.png").read_text(), "old")

    def test_without_matplotlib_the_data_are_still_written(self):
        outputs = ("--json", "he.json", "--plot", "he.png")
        done = self.call("oepdh", "run", "He", *SMALL, *outputs, status=1, OEPDH_PYTHON="false")
        self.assertIn("python3-matplotlib", done.stderr)
        self.assertTrue(json.loads((self.folder / "he.json").read_text())["converged"])
