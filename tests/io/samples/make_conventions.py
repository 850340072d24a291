"""Writes one density as Molden files in each program's convention, with PySCF.

Run it in this folder. It prints the dipoles that molden_test.cpp expects.
"""

import io
import math
from pathlib import Path

import numpy as np
from pyscf import gto, scf
from pyscf.tools import molden

ATOMS = "Li 0 0 0; H 0.5 0.7 1.3"
BASIS = {
    "Li": [*gto.load("sto-3g", "Li"), [2, [0.5, 0.6], [0.2, 0.5]], [3, [0.3, 1]]],
    "H": "sto-3g",
}


def odd_factorial(n):
    return math.prod(range(1, 2 * n, 2))


def solved(cartesian):
    mole = gto.M(atom=ATOMS, basis=BASIS, cart=cartesian, verbose=0)
    field = scf.RHF(mole).run(conv_tol=1e-12)
    print(field.dip_moment(unit="au", verbose=0))
    return mole, field.mo_coeff[:, :4]


def write(name, mole, orbitals, change=lambda text: text):
    text = io.StringIO()
    molden.header(mole, text)
    molden.orbital_coeff(mole, text, orbitals, occ=[2, 2, 0, 0])
    Path(f"molden/{name}.molden").write_text(change(text.getvalue()))


def with_bare_primitives(text):
    lines, momentum = [], None
    for line in text.splitlines():
        words = line.split()
        if len(words) == 3 and words[0] in "spdf":
            momentum = "spdf".index(words[0])
        elif len(words) == 2 and momentum is not None and "." in words[0]:
            factor = gto.gto_norm(momentum, float(words[0]))
            line = f"{words[0]} {float(words[1]) * factor:.14g}"
        lines.append(line)
    return "\n".join(lines) + "\n"


mole, orbitals = solved(cartesian=False)
signs = [-1 if label[3] in ("-3", "+3") else 1 for label in mole.ao_labels(fmt=False)]
write("like-orca", mole, orbitals * np.c_[signs], with_bare_primitives)

mole, orbitals = solved(cartesian=True)
powers = [[label[3].count(axis) for axis in "xyz"] for label in mole.ao_labels(fmt=False)]
own = np.array([math.prod(map(odd_factorial, one)) for one in powers])
axial = np.array([odd_factorial(sum(one)) for one in powers])
norms = {"molpro": own / own, "turbomole": axial, "psi4": own / axial, "cfour": own}
for program, squares in norms.items():
    write(f"like-{program}", mole, orbitals / np.sqrt(squares)[:, None])
