"""How a flood's scans were read, for its summary and report."""

import numpy as np

from rockct.io.account import InputRead
from rockct.io.nrrd import shown_name
from rockct.jobs.flood.analysis import FloodResult


def inputs_read(result: FloodResult) -> list[InputRead]:
    """For each reference and for the timed scans, what was read and what was taken for granted."""
    settings, base = result.settings, result.setup.frame.base
    found = []
    for fill, paths in settings.references.repeats_by_fill().items():
        averaged = f", the mean of {len(paths)} scans" if len(paths) > 1 else ""
        notes = [f"The {settings.fill_names[fill]} reference{averaged}."]
        if (fill_hu := result.study.pairing.fills_hu.get(fill)) is not None:
            is_given = fill_hu == result.setup.fills_hu.get(fill)
            source = "" if is_given else ", as the laboratory's porosity implies"
            notes.append(f"What fills its pores was taken to read {fill_hu:.0f} HU{source}.")
        found.append(InputRead(file=", ".join(map(shown_name, paths)), notes=notes))
    rows, columns = base.shape
    voltage = f", at {base.kv:g} kV" if base.kv else ""
    found[0]["notes"] += [
        f"It has {len(base)} slices of {columns} x {rows} pixels of {base.pixel_mm:.3f} mm, "
        f"{base.step_mm:.3f} mm apart{voltage}, and every other scan was put on this grid.",
        f"The plug was measured in {len(result.positions_mm)} of them, with the inlet at the "
        f"{'last' if settings.reverse else 'first'}.",
    ]
    if not (base.kv or base.kev or result.setup.steadier.can_show_voltage):
        found[0]["notes"].append(
            "It states no voltage and shows no holder, so the voltages could not be compared."
        )
    if result.setup.frame.first.lean.any():
        degrees = np.degrees(np.arctan(np.hypot(*result.setup.frame.first.lean) * base.pixel_mm))
        found[0]["notes"].append(f"It leans by {degrees:.1f} degrees, and was straightened.")
    if result.steps:
        is_given = all(scan.minutes is not None for scan in settings.scans)
        times = (
            f"{len(result.steps)} were read, from {result.steps[0].minutes:g} to "
            f"{result.steps[-1].minutes:g} minutes, "
            f"{'as listed' if is_given else 'by their acquisition times'}."
        )
        notes = [times]
        if repeated := sum(each.repeats > 1 for each in result.records[-len(result.steps) :]):
            notes.append(f"Repeated scans were averaged at {repeated} of those times.")
        found.append(InputRead(file="The timed scans", notes=notes))
    if settings.cleaned:
        for name, paths in settings.cleaned.repeats_by_name().items():
            notes = [f"The plug after cleaning, compared with the {name} reference."]
            found.append(InputRead(file=", ".join(map(shown_name, paths)), notes=notes))
    return found
