"""Write LAS 2.0."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from unicodedata import normalize

import numpy as np

from rockct.units import DepthUnit
from rockct.volume import FloatArray, is_even

NULL = -999.25


@dataclass(frozen=True, eq=False)
class Curve:
    mnemonic: str
    unit: str
    description: str
    values: FloatArray


def write_las(
    path: Path,
    depth: FloatArray,
    unit: DepthUnit | None,
    curves: Sequence[Curve],
    *,
    well: Mapping[str, str],
    parameters: Mapping[str, tuple[str | float, str]],
    notes: Sequence[str] = (),
) -> None:
    """`parameters` holds a value and a description by mnemonic. Uneven depths get a STEP of 0."""
    import lasio

    las = lasio.LASFile()
    las.well["NULL"].value = NULL
    for mnemonic in ("STRT", "STOP", "STEP"):
        las.well[mnemonic].unit = ""  # or lasio would call an unknown unit metres
    for mnemonic, text in well.items():
        las.well[mnemonic].value = _header_text(text)
    for mnemonic, (value, description) in parameters.items():
        shown = _header_text(value) if isinstance(value, str) else value
        las.params[mnemonic] = lasio.HeaderItem(
            mnemonic, value=shown, descr=_header_text(description)
        )
    las.other = "\n".join(map(_header_text, notes))
    las.append_curve("DEPT", depth, unit=(unit or "").upper(), descr="Depth")
    for curve in curves:
        las.append_curve(
            curve.mnemonic, curve.values, unit=curve.unit, descr=_header_text(curve.description)
        )
    step = np.ptp(depth) / (len(depth) - 1) if len(depth) > 1 and is_even(depth) else 0.0
    with path.open("w", encoding="ascii", newline="\r\n") as file:
        las.write(
            file,
            version=2.0,
            wrap=False,
            STRT=f"{depth[0]:.7f}",
            STOP=f"{depth[-1]:.7f}",
            STEP=f"{np.copysign(step, depth[-1] - depth[0]):.10f}",
            fmt="%.5f",
            column_fmt={0: "%.7f"},
        )


def _header_text(text: str) -> str:
    """LAS is ASCII, and gives meaning to line ends, colons and a leading tilde."""
    ascii_text = normalize("NFKD", text.replace(": ", " - ")).encode("ascii", "ignore").decode()
    return re.sub(r"[\x00-\x20~:]+", " ", ascii_text).strip()
