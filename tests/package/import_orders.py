"""oepdh and other libraries work in one process, whichever is first: import_orders.py NAME..."""

import json
import subprocess
import sys

IMPORTS = {"pyscf": "import pyscf.dft", "jax": "import jax.numpy"}
WORK = {
    "oepdh": "oepdh.run('h2o', 'oep-b2plyp-d3bj-sc', basis='cc-pvtz').energy.total",
    "numpy": "numpy.linalg.eigvalsh(numpy.ones((400, 400)) @ numpy.tri(400))[-1]",
    "pyscf": "pyscf.dft.RKS(pyscf.M(atom='Ne', basis='6-31g', verbose=0), xc='blyp').kernel()",
    "jax": "(jax.numpy.ones((400, 400)) @ jax.numpy.eye(400)).sum()",
    "torch": "torch.linalg.eigvalsh((torch.ones(400, 400) @ torch.eye(400)).double())[-1]",
}


def values(order):
    """Each library works once it is imported, and again after all are."""
    lines = ["found = []"]
    for name in order:
        lines += [
            IMPORTS.get(name, f"import {name}"),
            f"found += [('{name}', float({WORK[name]}))]",
        ]
    lines += [f"found += [('{name}', float({WORK[name]}))]" for name in order]
    script = "\n".join([*lines, "import json; print(json.dumps(found))"])
    return json.loads(subprocess.check_output([sys.executable, "-c", script], timeout=300))


if __name__ == "__main__":
    names = ["oepdh", *sys.argv[1:]]
    # Each comes first once, and of any two each comes before the other.
    orders = [names[k:] + names[:k] for k in range(len(names))]
    expected = {}
    for order in [*orders, names[::-1]]:
        for name, value in values(order):
            known = expected.setdefault(name, value)
            assert abs(value - known) < 1e-10 * abs(known), (order, name, value, known)
    print("The order of imports does not matter")
