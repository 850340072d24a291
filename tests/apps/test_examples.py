import re
import shutil
import subprocess

from programs import BIN, ROOT, SMALL, ProgramTest

EXAMPLES = ROOT / "apps" / "examples"


class Examples(ProgramTest):
    def energy(self, program, *options):
        return self.result(program, "run", "h2o", *SMALL, *options)["energy"]["total"]

    def test_baked_app_equals_the_command(self):
        expected = self.energy("oepdh", "--recipe", EXAMPLES / "baked.toml")
        self.assertAlmostEqual(self.energy("baked"), expected, delta=1e-10)

    def test_baked_app_has_only_its_own_policies(self):
        done = self.call("baked", "run", "He", "--set", "oep.regularizer.kind=tsvd", status=2)
        self.assertIn("tikhonov", done.stderr)

    def test_assembled_app_equals_the_command(self):
        self.assertAlmostEqual(self.energy("assembled"), self.energy("oepdh"), delta=1e-10)

    def test_added_components_match_their_nearest_bundled_ones(self):
        recipe = ("--recipe", EXAMPLES / "extended" / "recipe.toml")
        bundled = ("correlation.0.kind=libxc", "correlation.0.functional=lda_c_ow_lyp")
        settings = [f"--set={setting}" for setting in (*bundled, "oep.regularizer.kind=tsvd")]
        expected = self.energy("oepdh", *recipe, *settings)
        self.assertAlmostEqual(self.energy("extended", *recipe), expected, delta=1e-5)
        self.assertIn("wigner", self.call("oepdh", "check", recipe[1], status=2).stderr)

    def test_a_recipe_can_be_baked_with_a_users_term(self):
        expected = self.energy("oepdh", "--recipe", "oep2-sos")
        self.assertAlmostEqual(self.energy("own_term"), expected, delta=1e-8)

    def test_the_library_gives_the_energy_of_the_command(self):
        found = float(self.call("library").stdout.split()[1])
        self.assertAlmostEqual(found, self.energy("oepdh", "--recipe", "oep-1dh-sc"), delta=2e-10)

    def test_bad_recipe_fails_the_build_with_the_message_of_check(self):
        recipe = self.folder / "bad.toml"
        recipe.write_text('extends = "oep-1dh"\noep.regularizer.kind = "tikonov"\n')
        (self.folder / "CMakeLists.txt").write_text(f"""
            cmake_minimum_required(VERSION 3.25)
            project(bad CXX)
            add_library(oepdh::oepdh INTERFACE IMPORTED)
            add_executable(oepdh::command IMPORTED)
            set_target_properties(oepdh::command PROPERTIES IMPORTED_LOCATION "{BIN}/oepdh")
            include("{ROOT}/cmake/add_app.cmake")
            oepdh_add_app(bad RECIPE bad.toml)
        """)
        cmake = shutil.which("cmake")
        self.call(cmake, "-G", "Ninja", "-B", "build")
        message = self.call("oepdh", "check", recipe, status=2).stderr
        self.assertIn("tikhonov", message)
        # Ninja 1.13 passes on the failed step's status, and earlier ones give 1.
        build = subprocess.run(
            [cmake, "--build", "build"],
            cwd=self.folder,
            capture_output=True,
            text=True,
            check=False,
        )
        self.assertIn(build.returncode, (1, 2))
        self.assertIn(message, build.stdout)

    def test_pages_quote_the_examples(self):
        unnamed = r"```(?:cpp|cmake|toml|python)\n(?!# \S+\.toml)"  # test_docs runs the others.
        for page in ("tutorial.md", "library.md", "writing-a-component.md", "writing-an-app.md"):
            text = (ROOT / "docs" / page).read_text()
            quotes = re.findall(r"<!-- from: (\S+) -->\n```\w+\n(.*?)```", text, re.DOTALL)
            self.assertEqual(len(quotes), len(re.findall(unnamed, text)))
            for file, quote in quotes:
                self.assertIn(quote, (ROOT / file).read_text(), f"{page} misquotes {file}")
