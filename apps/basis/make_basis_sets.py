"""Write the common sets in configs/basis again. Needs `pip install basis-set-exchange`."""

from pathlib import Path
from typing import Any

import basis_set_exchange as bse

FOLDER = Path(__file__).resolve().parents[2] / "configs" / "basis"
# Scans identify a bundled set by its text before this line, so new elements go after it.
LATER_ELEMENTS = "! Elements after Ar"
NAMES = """
    sto-3g 3-21g 6-31g 6-31g* 6-31g** 6-31+g* 6-31+g** 6-31++g** 6-311g* 6-311g** 6-311++g**
    cc-pvdz cc-pvtz cc-pvqz cc-pv5z aug-cc-pvdz aug-cc-pvtz aug-cc-pvqz
    d-aug-cc-pvdz d-aug-cc-pvtz def2-svp def2-tzvp def2-tzvpp def2-qzvp
    def2-sv(p) def2-svpd def2-tzvpd def2-tzvppd def2-qzvpd def2-qzvpp def2-qzvppd
    cc-pcvdz cc-pcvtz cc-pcvqz cc-pwcvdz cc-pwcvtz cc-pwcvqz
    aug-cc-pcvdz aug-cc-pcvtz aug-cc-pcvqz aug-cc-pwcvdz aug-cc-pwcvtz aug-cc-pwcvqz
    def2-svp-rifit def2-svpd-rifit def2-tzvp-rifit def2-tzvpd-rifit def2-tzvpp-rifit
    def2-tzvppd-rifit def2-qzvp-rifit def2-qzvpp-rifit def2-qzvppd-rifit def2-universal-jfit
    cc-pvtz-jkfit cc-pvqz-jkfit def2-universal-jkfit
"""


def shell_lines(shell: dict[str, Any]) -> list[str]:
    label = "".join("SPDFGH"[momentum] for momentum in shell["angular_momentum"])
    rows = zip(shell["exponents"], *shell["coefficients"], strict=True)
    numbers = [" ".join(repr(float(number)) for number in row) for row in rows]
    return [f"{label} {len(numbers)} 1.00", *(f"  {row}" for row in numbers)]


def ecp_lines(symbol: str, element: dict[str, Any]) -> list[str]:
    """The local channel, which has the highest angular momentum, and then those from s up."""
    channels = sorted(element["ecp_potentials"], key=lambda channel: channel["angular_momentum"])
    highest = channels[-1]["angular_momentum"][0]
    if len(channels) != highest + 1:
        raise ValueError(f"the ECP of {symbol} lacks a channel")
    lines = [f"{symbol} 0", f"{symbol}-ECP {highest} {element['ecp_electrons']}"]
    for title, channel in zip(["local", *"spdfg"], [channels[-1], *channels[:-1]], strict=False):
        columns = channel["r_exponents"], channel["gaussian_exponents"], channel["coefficients"][0]
        rows = [f"  {n} {float(a)!r} {float(c)!r}" for n, a, c in zip(*columns, strict=True)]
        lines += [title, str(len(rows)), *rows]
    return [*lines, "****"]


def citation_lines(name: str, elements: list[str]) -> list[str]:
    groups = bse.get_references(name, elements=elements)
    papers = {
        key: paper
        for group in groups
        for source in group["reference_info"]
        for key, paper in source["reference_data"]
    }
    return [
        f"!   {paper['authors'][0].split(',')[0]}{' et al.' * (len(paper['authors']) > 1)}, "
        + ", ".join(paper[key] for key in ("journal", "volume", "pages", "year") if key in paper)
        + (f", doi:{paper['doi']}" if "doi" in paper else "")
        for paper in papers.values()
        if "journal" in paper
    ]


def usable_elements(name: str, first: int, last: int) -> list[str]:
    """Those that the set has, without functions past h."""
    return [
        z
        for z, element in bse.get_basis(name)["elements"].items()
        if first <= int(z) <= last
        and "electron_shells" in element
        and all(max(shell["angular_momentum"]) <= 5 for shell in element["electron_shells"])
    ]


def element_lines(name: str, elements: list[str]) -> list[str]:
    # A primitive that is also a free function leaves the contractions: the span stays the same.
    optimise = "cc-p" in name
    basis = bse.get_basis(
        name, elements=elements, optimize_general=optimise, uncontract_general=True
    )
    basis = bse.sort.sort_basis(bse.manip.uncontract_general(basis))
    lines = []
    for z, element in basis["elements"].items():
        symbol = bse.lut.element_sym_from_Z(z, normalize=True)
        lines.append(f"{symbol} 0")
        for shell in element["electron_shells"]:
            lines += shell_lines(shell)
        lines.append("****")
        if "ecp_potentials" in element:
            lines += ecp_lines(symbol, element)
    return lines


def gaussian94(name: str) -> str:
    basis = bse.get_basis(name)
    light = usable_elements(name, 1, 18)
    lines = [
        f"! {basis['name']}, version {basis['version']}, from the Basis Set Exchange"
        f" {bse.version()} (see LICENSE).",
        *citation_lines(name, light),
        "cartesian" if name.startswith(("3-21", "6-31g", "6-31+")) else "spherical",
        "****",
        *element_lines(name, light),
    ]
    if heavy := usable_elements(name, 19, 86 if name.startswith("def2") else 36):
        lines += [LATER_ELEMENTS, *citation_lines(name, heavy), *element_lines(name, heavy)]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    for set_name in NAMES.split():
        stem = set_name.translate(str.maketrans("*+()", "sp__"))
        (FOLDER / f"{stem}.gbs").write_text(gaussian94(set_name), encoding="utf-8")
