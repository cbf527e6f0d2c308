"""Look through a flood's scans for capillary end effects and for a gravity tongue."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import takewhile

import numpy as np

from rockct.flood.end_effect import EndEffect, find_end_effect, front_has_gone
from rockct.flood.steps import Stage
from rockct.flood.tongue import Side, Tongue, find_tongue, heights
from rockct.jobs.flood.analysis import FloodResult
from rockct.jobs.flood.fluids import displaced_fluid
from rockct.jobs.flood.inputs import Source
from rockct.volume import FloatArray

UP_BY_POSITION = {"S": (0, -1, 0), "P": (0, 1, 0), "DR": (1, 0, 0), "DL": (-1, 0, 0)}
"""Up in LPS, by the ending of DICOM's patient position: supine, prone, or lying on a side."""


@dataclass(frozen=True, eq=False)
class Shapes:
    """End effects by the place of the stage that they end, and the strongest tongue by its scan."""

    end_effects: dict[int, EndEffect]
    tongue: Tongue | None
    tongue_scan: int | None


def find_shapes(result: FloodResult) -> Shapes:
    """What makes a flood's mean saturation a poor guide to the rock."""
    end_effects = {
        number: found
        for number in range(len(result.stages))
        if (found := _end_effect(result, number))
    }
    tongues = dict(_tongues(result))
    strongest = max(tongues, key=lambda index: tongues[index].contrast, default=None)
    return Shapes(end_effects, None if strongest is None else tongues[strongest], strongest)


def plug_diameter_mm(result: FloodResult) -> float:
    area_mm2 = 1000 * result.bulk_ml.mean() / result.setup.frame.base.step_mm
    return float(2 * np.sqrt(area_mm2 / np.pi))


def _end_effect(result: FloodResult, number: int) -> EndEffect | None:
    stage = result.stages[number]
    if not stage.later_scans or stage.injection.is_pause:
        return None
    if not front_has_gone(result.stages[stage.sweep : number + 1], result.steps, result.pore_ml):
        return None
    so = result.measured[stage.scans[-1]].so.value
    find = partial(find_end_effect, result.positions_mm, so, result.pore_shares)
    if stage.injection.is_mixed:
        return find(1) or find(-1)  # Either fluid may be the one that wets the rock.
    same_way = takewhile(lambda each: each.sign == stage.sign, result.stages[number::-1])
    return find(-stage.sign, list(same_way)[-1].start_so)


def _tongues(result: FloodResult) -> Iterator[tuple[int, Tongue]]:
    if not any(stage.later_scans for stage in result.stages):
        return
    pores = result.measured[0].block_pores
    height = heights(pores, result.setup.frame.ijk_to_lps, _up_lps(result))
    if height is None:
        return
    for stage in result.stages:
        first = result.stages[stage.sweep].first
        start = 0.0 if first is None else result.measured[first].blocks
        for index in stage.later_scans:
            so = result.measured[index].blocks
            found = find_tongue(
                so,
                stage.sign * (so - start),
                pores,
                height,
                result.positions_mm,
                plug_diameter_mm(result),
                _side_taken(result, stage),
            )
            if found:
                yield index, found


def _side_taken(result: FloodResult, stage: Stage) -> Side:
    """The side along which gravity would take a stage's fluid. Gas rises, and so does oil."""
    if stage.sign > 0:
        return "top"
    gas_displaces = stage.injection.brings_gas and displaced_fluid(result.settings) == "oil"
    return "top" if gas_displaces else "bottom"


def _up_lps(result: FloodResult) -> FloatArray:
    """Which way is up. A file that records no position is taken to be supine, as is usual."""
    series = Source.at(next(iter(result.settings.references.by_fill().values()))).series
    position = ""
    if series:
        import pydicom

        tags = pydicom.dcmread(series.headers[0].path, force=True, stop_before_pixels=True)
        position = str(tags.get("PatientPosition") or "").strip().upper()
    found = [up for ending, up in UP_BY_POSITION.items() if position.endswith(ending)]
    return np.array(found[0] if found else UP_BY_POSITION["S"], dtype=float)
