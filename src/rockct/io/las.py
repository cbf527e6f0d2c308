"""Write LAS 2.0."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rockct.io.las_grid import Grid, new_grid, own_grid
from rockct.porosity.sampling import resampled
from rockct.units import MM_PER_DEPTH_UNIT, DepthUnit
from rockct.volume import FloatArray

NULL = -999.25
AS_WRITTEN = "as written, in JSON escapes, is"
"""Follows a mnemonic in the ~Other section, where a name that ASCII cannot hold is kept."""
UNEVEN_DECIMALS = 7

Parameters = Mapping[str, tuple[str | float, str]]


@dataclass(frozen=True, eq=False)
class LasCurve:
    """One curve to be written, with NaN where it has no value."""

    mnemonic: str
    unit: str
    description: str
    values: FloatArray


@dataclass(frozen=True, eq=False)
class _Rows:
    """The rows of one file.

    `grid` is None where the depths are uneven. `note` says how the rows were changed.
    """

    depth: FloatArray
    curves: Sequence[LasCurve]
    grid: Grid | None = None
    note: str = ""


def write_las(
    path: Path,
    depth: FloatArray,
    unit: DepthUnit | None,
    curves: Sequence[LasCurve],
    *,
    well: Mapping[str, str],
    parameters: Parameters,
    notes: Sequence[str] = (),
    keep_rows: bool = False,
) -> list[str]:
    """Write at whole multiples of one step, and return sentences on what LAS could not keep.

    `parameters` holds a value and a description by mnemonic. With `keep_rows`, rows that lie on no
    such grid are written as they are, with a STEP of 0, and the regular file is written beside.
    """
    own, regular = _Rows(depth, curves), _regular(depth, curves, unit)
    if not regular:
        files, said = {path: own}, [f"{path.name} has uneven depths, and a STEP of 0."]
    else:
        is_beside = keep_rows and bool(regular.note)
        target = path.with_stem(f"{path.stem}-regular") if is_beside else path
        files = {path: own, target: regular} if is_beside else {path: regular}
        said = [f"{target.name}: {regular.note}"] if regular.note else []
    changed = {mnemonic: text for mnemonic, text in well.items() if not text.isascii()}
    kept = [f"{mnemonic} {AS_WRITTEN} {json.dumps(text)}" for mnemonic, text in changed.items()]
    for each, rows in files.items():
        other = [*kept, *filter(None, map(_header_text, [rows.note, *notes]))]
        _write(each, rows, unit, well, parameters, other)
    return said + [
        f"LAS holds only ASCII, so {path.name} spells '{text}' as '{_header_text(text)}'."
        for text in changed.values()
    ]


def _regular(depth: FloatArray, curves: Sequence[LasCurve], unit: DepthUnit | None) -> _Rows | None:
    """The curves on a regular grid, or None if that would be nearly all empty rows.

    The first of equal depths is kept.
    """
    rising, rows = np.unique(depth, return_index=True)
    notes = ["Rows that repeat a depth are left out."] if len(rows) < len(depth) else []
    if grid := own_grid(rising, MM_PER_DEPTH_UNIT[unit or "m"]):
        table = np.full((len(curves), len(grid)), np.nan)
        for values, curve in zip(table, curves, strict=True):
            values[grid.rows(rising)] = curve.values[rows]
        if added := len(grid) - len(rows):
            notes.append(f"{added} empty rows were added, to keep the step that LAS asks for.")
    elif grid := new_grid(rising):
        table = np.array(
            [
                resampled(rising, curve.values[rows], grid.depths(), nearest=_is_code(curve))
                for curve in curves
            ]
        )
        notes.append(
            f"The curves were interpolated to whole multiples of {grid.step:g}, as LAS asks of "
            "its depths. Codes are those of the nearest row."
        )
    else:
        return None
    is_falling = depth[-1] < depth[0]
    order = slice(None, None, -1 if is_falling else 1)
    placed = [replace(curve, values=row[order]) for curve, row in zip(curves, table, strict=True)]
    return _Rows(grid.depths()[order], placed, grid, " ".join(notes))


def _is_code(curve: LasCurve) -> bool:
    """Whether a curve holds classes or flags, which cannot be interpolated."""
    known = curve.values[np.isfinite(curve.values)]
    return not curve.unit and bool((known == known.round()).all())


def _write(
    path: Path,
    rows: _Rows,
    unit: DepthUnit | None,
    well: Mapping[str, str],
    parameters: Parameters,
    other: Sequence[str],
) -> None:
    import lasio

    las, depth = lasio.LASFile(), rows.depth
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
    las.other = "\n".join(other)
    if not unit:  # LAS allows DEPT as the index only in feet or metres
        las.append_curve("INDEX", depth, descr="Depth, in a unit that is not known")
    las.append_curve("DEPT", depth, unit=(unit or "").upper(), descr="Depth")
    for curve in rows.curves:
        las.append_curve(
            curve.mnemonic,
            curve.values,
            unit=_header_text(curve.unit).replace(" ", ""),
            descr=_header_text(curve.description),
        )
    style = f"%.{max(rows.grid.decimals, 4) if rows.grid else UNEVEN_DECIMALS}f"
    step = np.copysign(rows.grid.step, depth[-1] - depth[0]) if rows.grid else 0.0
    with path.open("w", encoding="ascii", newline="\r\n") as file:
        las.write(
            file,
            version=2.0,
            wrap=False,
            STRT=style % depth[0],
            STOP=style % depth[-1],
            STEP=style % step,
            fmt="%.5f",
            column_fmt=dict.fromkeys(range(1 if unit else 2), style),
        )


def _header_text(text: str) -> str:
    """Text that a header can hold.

    LAS is ASCII, and gives meaning to line ends, colons and a leading tilde.
    """
    if not text.isascii():
        from anyascii import anyascii

        text = anyascii(text)
    return re.sub(r"[\x00-\x20~:\x7f]+", " ", text.replace(": ", " - ")).strip()
