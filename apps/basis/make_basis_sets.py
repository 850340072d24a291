"""Write the common sets in configs/basis again. Needs `pip install basis-set-exchange`."""

import copy
import re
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
# These go into the folder more/, which is searched last.
MORE_NAMES = """
    6-31+g 6-31++g 6-31++g* 6-31g(2df,p) 6-31g(3df,3pd)
    6-311g 6-311+g 6-311++g 6-311+g* 6-311+g** 6-311++g*
    pcseg-0 pcseg-1 pcseg-2 pcseg-3 aug-pcseg-0 aug-pcseg-1 aug-pcseg-2 aug-pcseg-3
    cc-pvdz-pp cc-pvtz-pp cc-pvqz-pp aug-cc-pvdz-pp aug-cc-pvtz-pp aug-cc-pvqz-pp lanl2dz
    ma-def2-sv(p) ma-def2-svp ma-def2-tzvp ma-def2-tzvpp ma-def2-qzvp ma-def2-qzvpp
    jul-cc-pvdz jul-cc-pvtz jul-cc-pvqz jun-cc-pvdz jun-cc-pvtz jun-cc-pvqz
    may-cc-pvtz may-cc-pvqz apr-cc-pvqz
    jul-cc-pv(d+d)z jul-cc-pv(t+d)z jul-cc-pv(q+d)z jun-cc-pv(d+d)z jun-cc-pv(t+d)z jun-cc-pv(q+d)z
    may-cc-pv(t+d)z may-cc-pv(q+d)z apr-cc-pv(q+d)z
"""
MORE_NAMES += " ".join(
    f"6-311{diffuse}g({shells})"
    for diffuse in ("", "+", "++")
    for shells in ("2d", "2d,p", "2d,2p", "2df,p", "2df,2p", "2df,2pd", "3df", "3df,2p", "3df,3pd")
)
# The published set that has each kind of Pople's polarisation shells, by their number.
POLARISATIONS = {"": "6-311g**", "2": "6-311++g(2d,2p)", "3": "6-311++g(3df,3pd)"}

Basis = dict[str, Any]


def polarised(stem: str, heavy: str, light: str) -> Basis:
    """A Pople set with shells such as "2df" past helium, and such as "2p" up to it."""
    basis: Basis = bse.get_basis(stem)
    sources = {count: bse.get_basis(name)["elements"] for count, name in POLARISATIONS.items()}
    basis["elements"] = {z: e for z, e in basis["elements"].items() if z in sources["3"]}
    for z, element in basis["elements"].items():
        for place, (count, letter) in enumerate(
            re.findall(r"(\d?)(\w)", heavy if int(z) > 2 else light)
        ):
            source = sources["3" if place > 0 else count][z]
            wanted = ["spdf".index(letter)]
            element["electron_shells"] += [
                s for s in source["electron_shells"] if s["angular_momentum"] == wanted
            ]
            element["references"] += copy.deepcopy(source["references"])
    return basis


def minimally_augmented(stem: str) -> Basis:
    """Past hydrogen, one more s and p shell, each at a third of the least exponent."""
    basis: Basis = bse.get_basis(stem)
    for z, element in basis["elements"].items():
        shells = element["electron_shells"]
        for momentum in (0, 1) if z != "1" else ():
            own = [shell for shell in shells if shell["angular_momentum"] == [momentum]]
            if own:
                least = min(float(a) for shell in own for a in shell["exponents"])
                shells.append(
                    own[0] | {"exponents": [f"{least / 3:.10e}"], "coefficients": [["1.0"]]}
                )
    return basis


def source_of(name: str) -> tuple[Basis, str]:
    """A set of the Exchange, or one made from those with a line that says how."""
    if name in map(str.lower, bse.get_all_basis_names()):
        return bse.get_basis(name), ""
    if pople := re.fullmatch(r"(6-311\+*g)\((\w+),?(\w*)\)", name):
        return polarised(*pople.groups()), "with the polarisation shells of its published kin"
    prefix, stem = name.split("-", 1)
    if prefix == "ma":
        return minimally_augmented(
            stem
        ), "augmented after Zheng, Xu and Truhlar, Theor. Chem. Acc. 128, 295 (2011)"
    basis = bse.get_basis(f"aug-{stem}", elements="1-18,31-36")
    return bse.manip.truhlar_calendarize(
        basis, prefix
    ), "pruned after Papajak et al., J. Chem. Theory Comput. 7, 3027 (2011)"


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


def only(basis: Basis, elements: list[str]) -> Basis:
    return copy.deepcopy(basis | {"elements": {z: basis["elements"][z] for z in elements}})


def citation_lines(basis: Basis) -> list[str]:
    groups = bse.references.compact_references(copy.deepcopy(basis), bse.get_reference_data())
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


def usable_elements(basis: Basis, first: int, last: int) -> list[str]:
    """Those that the set has, without functions past h."""
    return [
        z
        for z, element in basis["elements"].items()
        if first <= int(z) <= last
        and "electron_shells" in element
        and all(max(shell["angular_momentum"]) <= 5 for shell in element["electron_shells"])
    ]


def element_lines(basis: Basis) -> list[str]:
    # A primitive that is also a free function leaves the contractions: the span stays the same.
    if "cc-p" in basis["name"]:
        basis = bse.manip.optimize_general(basis)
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
    basis, change = source_of(name)
    light = only(basis, usable_elements(basis, 1, 18))
    has_ecps = "def2" in name or name.endswith(("-pp", "lanl2dz"))
    heavy = only(basis, usable_elements(basis, 19, 86 if has_ecps else 36))
    lines = [
        f"! {basis['name']}, version {basis['version']}, from the Basis Set Exchange"
        f" {bse.version()} (see LICENSE).",
        *([f"! Made into {name}: {change}."] if change else []),
        *citation_lines(light),
        "cartesian" if name.startswith(("3-21", "6-31g", "6-31+")) else "spherical",
        "****",
        *element_lines(light),
    ]
    if heavy["elements"]:
        lines += [LATER_ELEMENTS, *citation_lines(heavy), *element_lines(heavy)]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    for folder, set_names in (FOLDER, NAMES), (FOLDER / "more", MORE_NAMES):
        folder.mkdir(exist_ok=True)
        for set_name in set_names.split():
            file_stem = set_name.translate(str.maketrans("*+(),", "sp___"))
            (folder / f"{file_stem}.gbs").write_text(gaussian94(set_name), encoding="utf-8")
