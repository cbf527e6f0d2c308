"""Open a core log's scans: one or two energies, on one grid, from the top down."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.geometry.outline_shift import sample_pairs
from rockct.geometry.pairing import on_grid_of
from rockct.io.account import InputRead
from rockct.io.text import require_path
from rockct.jobs.scan_account import not_used, scan_read
from rockct.jobs.scan_inputs import CoreScanFormat, ScanFormat, find_scans, is_scan
from rockct.jobs.static.series_choice import open_energies
from rockct.jobs.static.turning import across_core
from rockct.progress import Progress
from rockct.static.regions.energies import movement_warning, order_energies, with_voltages
from rockct.static.regions.registration import Registration, register_energies
from rockct.volume import Scan

SQUARE_TOLERANCE = 0.02
"""The share by which a pixel's sides may differ. Beyond it, round bodies would not look round."""
SUFFIX_DOT = re.compile(r"(?<!\d)\.|\.(?!\d)")
"""Where a file's suffixes start: at any dot but the decimal point of a depth."""


@dataclass(frozen=True, eq=False)
class Scans:
    """A section's scans at one or two energies, from the top down.

    `low` is on the grid of `high`, which is the only scan if there is one energy.
    """

    high: Scan
    low: Scan | None
    name: str
    warnings: tuple[str, ...] = ()
    registration: Registration | None = None
    """None with one energy, or if the scans were not to be registered."""
    inputs_read: tuple[InputRead, ...] = ()
    left_out: tuple[str, ...] = ()
    """Those of the warnings that tell of rock that was scanned, but is not in these scans."""


def is_table(inputs: Sequence[Path], form: ScanFormat | None = None) -> bool:
    """Whether the input is a table of CT numbers, and not scans."""
    if not 1 <= len(inputs) <= 2:
        raise InputError(
            f"Give one or two inputs, not {len(inputs)}: a folder of DICOM files with both "
            "energies, two folders, two volume files, or a table of CT numbers."
        )
    for path in inputs:
        require_path(path)
    tables = [path for path in inputs if not is_scan(path, form)]
    if tables and len(inputs) == 2:
        raise InputError(
            f"{tables[0]} is neither DICOM nor a volume file (NRRD, MetaImage, NIfTI, TIFF). "
            "For raw data, give --shape and --spacing-mm. A table of CT numbers must be the only "
            "input."
        )
    return bool(tables)


def open_scans(
    inputs: Sequence[Path],
    series_numbers: Sequence[int],
    *,
    reverse: bool,
    progress: Progress,
    patient: str | None = None,
    register: bool = True,
    form: CoreScanFormat | None = None,
    has_circles: bool = False,
) -> Scans:
    """Open a section's scans, order them by energy and put them on one grid.

    `patient` chooses among several sections that share a folder.
    """
    if len(inputs) == 2 and inputs[0].resolve() == inputs[1].resolve():
        raise InputError(f"{inputs[0]} is given twice. Give each energy's scan once.")
    form = form or CoreScanFormat()
    found = find_scans(inputs, form, progress)
    scans, warnings = found.scans, found.warnings
    name = SUFFIX_DOT.split(inputs[0].resolve().name)[0]
    ignored: list[InputRead] = []
    left_out: tuple[str, ...] = ()
    if found.series:
        own = [series for series in found.series if series.key.patient == patient] or found.series
        chosen = open_energies(
            own, series_numbers, inputs, volumes=len(scans), trust_tags=len(form.kv or ()) < 2
        )
        scans, name, left_out = chosen.scans + scans, chosen.patient or name, chosen.left_out
        warnings = chosen.warnings + warnings
        ignored = not_used(chosen.not_used)
    scans, about_axis = across_core(scans, form.axis, has_circles=has_circles)
    scans = with_voltages(scans, form.kv) if form.kv else scans
    paired = pair_scans(scans, name, warnings + about_axis, reverse=reverse, register=register)
    return replace(paired, inputs_read=(*paired.inputs_read, *ignored), left_out=left_out)


def pair_scans(
    scans: Sequence[Scan],
    name: str,
    warnings: Sequence[str],
    *,
    reverse: bool,
    register: bool = True,
) -> Scans:
    """Order one or two open scans by energy, and put them on one grid.

    The first slice of the first scan is the top, or the base if `reverse` is set. With `register`,
    a scene that moved between the energies is moved back.
    """
    for scan in scans:
        column_mm, row_mm = np.linalg.norm(scan.frame[:3, :2], axis=0)
        if abs(column_mm / row_mm - 1) > SQUARE_TOLERANCE:
            raise InputError(
                f"The pixels of {scan.name} are {column_mm:.3g} x {row_mm:.3g} mm. Slices must "
                "cross the core and have square pixels: use the original axial series."
            )
    order = order_energies(*scans) if len(scans) == 2 else None
    high = order.high if order else scans[0]
    if (high.frame[:3, 2] @ scans[0].frame[:3, 2] < 0) != reverse:
        high = high.reversed()
    warnings = list(warnings)
    top = f"The top is the slice that was scanned or stored {'last' if reverse else 'first'}."
    if not order:
        only = scan_read(high, f"The only energy{_at(high)}.", top)
        return Scans(high, None, name, tuple(warnings), inputs_read=(only,))
    low = order.low
    read = (
        scan_read(high, f"The high energy{_at(high)}, {order.reason}.", top),
        scan_read(low, f"The low energy{_at(low)}."),
    )
    if order.warning:
        warnings.append(order.warning)
    placed, is_interpolated = on_grid_of(high, low)
    if is_interpolated:
        warnings.append(
            f"The grids of the two energies differ, so {low.name} was interpolated onto "
            f"{high.name}. PEF is less certain at sharp bed boundaries."
        )
    if not register:
        if moved := movement_warning(sample_pairs(high, placed)):
            warnings.append(moved)
        return Scans(high, placed, name, tuple(warnings), inputs_read=read)
    placed, registration = register_energies(high, low)
    return Scans(high, placed, name, (*warnings, *registration.warnings), registration, read)


def _at(scan: Scan) -> str:
    if scan.kev:
        return f", at {scan.kev:g} keV"
    return f", at {scan.kv:g} kV" if scan.kv else ""
