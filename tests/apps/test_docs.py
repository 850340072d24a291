"""The links, recipes and command lines of the README and of docs/."""

import gzip
import re
import shlex
import shutil

from programs import ROOT, ProgramTest

README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]
REACTIONS = ROOT / "docs" / "reactions.md"
FENCE = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
PLOT_TOOL = "apps/plot/oepdh-plot"
HYDROGEN = "2\n{}\nH 0 0 0\nH 0 0 {}\n"
NUMBER = re.compile(r"-?\d+(?:\.\d+)?")


def prose(page):
    return FENCE.sub("", page.read_text())


def anchors(page):
    """As GitHub makes them of the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    found = re.findall(r'\]\(([^)\s]+)\)|src="([^"]+)"', prose(page))
    return [link for pair in found for link in pair if link and "://" not in link]


def broken_links(page):
    broken = []
    for link in links(page):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    return broken


def recipes():
    """The TOML blocks, by the file name in their first line. test_examples has the quoted ones."""
    for page in PAGES:
        for block in re.findall(r"(?<!-->\n)```toml\n(.*?)```", page.read_text(), re.DOTALL):
            yield re.match(r"# (\S+\.toml)\n", block)[1], block


def command_lines(page):
    """The words of each command, in a block or in a sentence, without its launcher."""
    text = re.sub(r"\\\n *", "", page.read_text())
    command = rf"(?:mpirun [^`\n]*?)?((?:oepdh|{PLOT_TOOL}) [^`\n]+)"
    lines = re.findall(rf"^    {command}", text, re.MULTILINE) + re.findall(f"`{command}`", text)
    for language, block in FENCE.findall(text):
        if language == "sh":
            lines += re.findall(f"^{command}", block, re.MULTILINE)
    return [shlex.split(line) for line in lines]


def is_synopsis(words):
    """As `oepdh check RECIPE`, or the bare name of a command."""
    return len(words) == 2 or re.match(r"[A-Z]{3}|…|.*\|", words[2]) is not None


class Docs(ProgramTest):
    def setUp(self):
        super().setUp()
        for name, text in recipes():
            (self.folder / name).write_text(text)

    def oepdh(self, *words, draws=False):
        environment = {"OMP_NUM_THREADS": "1", "XDG_CACHE_HOME": str(self.folder / "cache")}
        if not draws:  # Starting matplotlib takes longer than most of these runs.
            environment["OEPDH_PYTHON"] = shutil.which("true")
        return self.call("oepdh", *words, **environment).stdout

    def write_users_files(self):
        for language, block in FENCE.findall(REACTIONS.read_text()):
            if language == "xyz":
                (self.folder / block.splitlines()[1]).write_text(block)
        (self.folder / "h2.xyz").write_text(HYDROGEN.format("", 0.74))
        (self.folder / "h2.zmat").write_text("H\nH 1 r\n\nr = 0.74\n")
        (self.folder / "exact.csv").write_text("r,energy\n0.6,-1.15\n0.7,-1.17\n")
        density = ROOT / "apps" / "paper" / "densities" / "he-ccsd_t.molden.gz"
        (self.folder / "ccsd.molden").write_bytes(gzip.decompress(density.read_bytes()))

    def small_set(self, name):
        """A folder with one reaction, in place of a bundled set."""
        folder = self.folder / f"small-{name}"
        folder.mkdir(exist_ok=True)
        frames = "1\nname=h multiplicity=2\nH 0 0 0\n" + HYDROGEN.format("name=h2", 0.74)
        (folder / "molecules.xyz").write_text(frames)
        (folder / "reactions.csv").write_text("name,reference,stoichiometry\nh2,109.5,2 h -1 h2\n")
        return folder.name

    def made_cheap(self, word):
        """Flags, recipes and basis sets stay. Large inputs, and the user's own, become small."""
        if word in ("my.xyz", "big.xyz", "molecules/*.xyz"):
            return "h2.xyz"
        if word == "Ar":
            return "He"
        if word == "$SLURM_CPUS_PER_TASK":
            return "1"
        if (ROOT / "configs" / "sets" / word / "reactions.csv").exists():
            return self.small_set(word)
        if scanned := re.fullmatch(r"([\w,]+)=([\d.]+):[\d.]+:([\d.]+)", word):
            key, first, step = scanned.groups()
            return f"{key}={first}:{float(first) + float(step)}:{step}"
        return word

    def test_links_resolve(self):
        for page in PAGES:
            with self.subTest(page.name):
                self.assertEqual(broken_links(page), [])

    def test_a_broken_link_is_found(self):
        page = self.folder / "page.md"
        page.write_text("# An `OEP`, too\n[a](#an-oep-too) [b](page.md#gone) [c\nd](gone.md)\n")
        self.assertEqual(broken_links(page), ["page.md#gone", "gone.md"])

    def test_the_readme_lists_every_page(self):
        listed = re.findall(r"^\|.*\]\((docs/\S+\.md)\)", prose(README), re.MULTILINE)
        self.assertCountEqual([ROOT / path for path in listed], PAGES[1:])

    def test_recipes_run(self):
        names = [name for name, _ in recipes()]
        self.assertGreater(len(names), 4)
        self.assertCountEqual(names, set(names))
        for name in names:
            with self.subTest(name):
                self.oepdh("run", "He", "--recipe", name, "--accuracy", "fast")

    def test_the_readme_shows_what_its_run_prints(self):
        words = command_lines(README)[0]
        report = self.oepdh(*words[1:], draws=True).splitlines()
        self.assertTrue((self.folder / words[words.index("--plot") + 1]).exists())
        printed = {tuple(NUMBER.sub("#", line).split()): NUMBER.findall(line) for line in report}
        for line in dict(FENCE.findall(README.read_text()))["text"].splitlines():
            found = printed[tuple(NUMBER.sub("#", line).split())]
            if "iterations" not in line:  # Rounding may add one.
                for shown, value in zip(NUMBER.findall(line), found, strict=True):
                    last_digit = 10.0 ** -len(shown.partition(".")[2])
                    self.assertAlmostEqual(float(shown), float(value), delta=1e-5 + last_digit)

    def test_the_reaction_has_the_gibbs_energies_of_its_page(self):
        self.write_users_files()
        rows = dict(re.findall(r"^\| `(\S+)` \| (\S+) \|", REACTIONS.read_text(), re.MULTILINE))
        self.assertEqual(len(rows), 3)
        for words in command_lines(REACTIONS):
            report = self.oepdh(*words[1:], "--accuracy=fast")
            found = re.search(r"Gibbs energy +(\S+) Eh", report)[1]
            self.assertAlmostEqual(
                float(found), float(rows.pop(words[2]).replace("−", "-")), delta=1e-4
            )
            self.assertEqual(len(re.findall(r"\di ", report)), words.count("--saddle"))
        self.assertEqual(rows, {})

    def test_command_lines_work(self):
        self.write_users_files()
        pages = [page for page in PAGES if page != REACTIONS]
        commands = [(page, words) for page in pages for words in command_lines(page)]
        self.assertGreater(len(commands), 40)
        for page, words in commands:
            with self.subTest(f"{page.name}: {shlex.join(words)}"):
                if words[0] == PLOT_TOOL:
                    self.call(ROOT / PLOT_TOOL, *words[1:])
                elif is_synopsis(words):
                    self.assertIn(f"oepdh {words[1]} ", self.oepdh(words[1], "--help"))
                elif words[1] == "diagnose":  # It is slow, and has tests of its own.
                    self.oepdh(*words[1:], "--accuracy=fast", "--max-iterations=1")
                elif words[1] in ("list", "check", "reproduce"):
                    self.oepdh(*words[1:])
                else:  # An --accuracy of the page comes later, and so wins.
                    self.oepdh(words[1], "--accuracy=fast", *map(self.made_cheap, words[2:]))
