"""Write relative permeability as the SWOF and SGOF include files of Eclipse and OPM Flow.

Those programs require a rising saturation, curves that are monotone and at most 1, a first row
in which the keyword's own fluid does not flow, and a last row in which oil does not.
"""

import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rockct.io.lab_units import KPA_PER_UNIT
from rockct.volume import FloatArray, Mask

UNIT_SYSTEMS = {"metric": "bar", "field": "psi"}
SATURATION_DECIMALS = 6
LEAST_KR = 1e-12
"""A smaller relative permeability is written as 0."""
REMARK_WIDTH = 96
"""Eclipse reads 132 characters of a line."""


@dataclass(frozen=True)
class SimulatorCurves:
    """The curves to be written, by rising wetting saturation.

    Pc is the other fluid's pressure less the wetting one's.
    """

    sw: FloatArray
    krw: FloatArray
    kro: FloatArray
    pc_kpa: FloatArray
    constrained: Mask


class _Row(NamedTuple):
    saturation: float
    own_kr: float
    oil_kr: float
    pc_kpa: float
    is_constrained: bool


def write_swof(path: Path, curves: SimulatorCurves, units: str, remarks: Sequence[str]) -> None:
    """Write water and oil's table, from the connate water to Sw = 1.

    Past residual oil the curves are level.
    """
    rows, scaling = _lawful_rows(curves)
    if rows[-1].saturation < 1:
        rows.append(rows[-1]._replace(saturation=1.0, is_constrained=False))
    _write(path, "SWOF", ("Sw", "krw", "krow", "Pcow"), rows, units, [*remarks, *scaling])


def write_sgof(path: Path, curves: SimulatorCurves, units: str, remarks: Sequence[str]) -> None:
    """Write the table of gas and the wetting liquid, from Sg = 0 to where the liquid stops."""
    by_liquid, scaling = _lawful_rows(curves)
    rows = [
        row._replace(saturation=1 - row.saturation, own_kr=row.oil_kr, oil_kr=row.own_kr)
        for row in reversed(by_liquid)
    ]
    if rows[0].saturation > 0:
        rows.insert(0, rows[0]._replace(saturation=0.0, is_constrained=False))
    with_water = (
        f"In a model with three phases, SWOF must start at an Sw of {1 - rows[-1].saturation:.6f} "
        "or less, and its first krow must equal the first krog here."
    )
    names = ("Sg", "krg", "krog", "Pcog")
    _write(path, "SGOF", names, rows, units, [*remarks, *scaling, with_water])


def _lawful_rows(curves: SimulatorCurves) -> tuple[list[_Row], list[str]]:
    """The rows by rising wetting saturation, and a remark if the curves had to be scaled."""
    sw, kept = np.unique(np.clip(curves.sw, 0, 1).round(SATURATION_DECIMALS), return_index=True)
    largest = max(1.0, curves.krw.max(), curves.kro.max())
    krw = np.maximum.accumulate(curves.krw[kept]) / largest
    kro = np.minimum.accumulate(curves.kro[kept]) / largest
    krw[0] = kro[-1] = 0
    krw[krw < LEAST_KR] = kro[kro < LEAST_KR] = 0
    pc_kpa = np.minimum.accumulate(curves.pc_kpa[kept])
    rows = list(map(_Row, sw, krw, kro, pc_kpa, curves.constrained[kept]))
    if largest == 1:
        return rows, []
    return rows, [
        f"A relative permeability may not pass 1, so both were divided by {largest:.6g} here. "
        "Multiply the absolute permeability by that."
    ]


def _write(
    path: Path,
    keyword: str,
    names: Sequence[str],
    rows: Sequence[_Row],
    units: str,
    remarks: Sequence[str],
) -> None:
    unit = UNIT_SYSTEMS[units]
    remarks = [
        *remarks,
        f"For a deck in {units.upper()} units: {names[-1]} is in {unit}.",
        "The data do not fix the rows that are marked unconstrained.",
    ]
    lines = [f"-- {line}" for each in remarks for line in textwrap.wrap(_ascii(each), REMARK_WIDTH)]
    lines += [keyword, "--" + "".join(f"{name:>14}" for name in names)]
    for row in rows:
        values = (row.own_kr, row.oil_kr, row.pc_kpa / KPA_PER_UNIT[unit])
        numbers = "".join(f"{value:14.6g}" for value in values)
        mark = "" if row.is_constrained else "  -- unconstrained"
        lines.append(f"  {row.saturation:14.{SATURATION_DECIMALS}f}{numbers}{mark}")
    path.write_text("\n".join([*lines, "/", ""]), encoding="ascii")


def _ascii(text: str) -> str:
    """Without accents and quotation marks, which some readers of decks stumble over."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", errors="ignore").decode()
    return plain.replace("'", "").replace('"', "")
