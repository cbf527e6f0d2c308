"""Open a flood's references, find the plug in them, and bring other scans onto it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.flood.alignment import Frame, circle_around, locate_plug
from rockct.flood.mounting import Placed, place
from rockct.flood.plug import PlugRegion
from rockct.flood.steadying import Steadied, Steadier
from rockct.geometry.circles import check_circle
from rockct.geometry.pairing import on_grid_of
from rockct.io.volumes import read_volume_scan
from rockct.jobs.flood.cautions import require_one_energy, state_warnings
from rockct.jobs.flood.inputs import Source, fills_hu, require_distinct
from rockct.jobs.flood.settings import FloodSettings
from rockct.progress import Progress, no_progress, tracked
from rockct.volume import FloatArray, Mask, Scan, is_even


@dataclass(frozen=True, eq=False)
class Setup:
    """The plug, found in its aligned references."""

    frame: Frame
    plug: PlugRegion
    whole_plug: PlugRegion
    """Before the setting `slices` cut it."""
    steadier: Steadier
    references: dict[str, Steadied]
    fills_hu: dict[str, float]
    warnings: list[str]

    def bulk_ml(self, plug: PlugRegion) -> FloatArray:
        """The volume of each of a plug's slices."""
        base = self.frame.base
        return np.asarray(plug.area_px[plug.slices] * base.pixel_mm**2 * base.step_mm / 1000)

    def read(self, repeats: Sequence[Source], *, may_be_turned_round: bool = False) -> Steadied:
        """The mean of some scans of one state, as the first reference lay and read."""
        scans = [source.open(self.warnings) for source in repeats]
        aligned = [
            self.frame.align(
                _placed(scan, self.frame.first, register=self.frame.is_registered),
                may_be_turned_round=may_be_turned_round,
            )
            for scan in scans
        ]
        steadied = self.steadier.mean(aligned)
        self.warnings.extend(_warnings(steadied, scans, self.frame.base))
        return steadied


def set_up(settings: FloodSettings, progress: Progress = no_progress) -> Setup:
    """Align the references with the first, average their repeats, and find the plug."""
    paths = settings.references.repeats_by_fill()
    if len(paths) < 2:
        raise InputError("Give two of dry, oil and water under [references], or all three.")
    warnings: list[str] = []
    scans = {}
    for fill in tracked(list(paths), "Opening references", progress):
        require_distinct(paths[fill])
        scans[fill] = [Source.at(path).open(warnings) for path in paths[fill]]
    fills = fills_hu(settings, {fill: repeats[0] for fill, repeats in scans.items()}, warnings)
    first_fill, *other_fills = scans
    base = scans[first_fill][0]
    first = place(
        _evenly_spaced(base.reversed() if settings.reverse else base), straighten=settings.register
    )
    placed = {
        fill: [
            first if scan is base else _placed(scan, first, register=settings.register)
            for scan in repeats
        ]
        for fill, repeats in scans.items()
    }
    for what, circle in (("the core", settings.core), ("the drift vial", settings.drift)):
        if circle:
            check_circle(circle, base.shape, what)
    painted = _painted(settings.regions, first.straight) if settings.regions else None
    around = circle_around(painted) if painted is not None else settings.core
    if not around:
        others = [placed[fill][0].straight for fill in other_fills]
        around = locate_plug(first.straight, others)
    frame = Frame(first, around, settings.drift, register=settings.register)
    aligned = {
        fill: [frame.align(each, may_be_turned_round=True) for each in placed[fill]]
        for fill in tracked(list(scans), "Registering references", progress)
    }
    rim_px = settings.rim_mm / base.pixel_mm
    if painted is None:
        whole = frame.find_plug(
            [aligned[fill][0] for fill in other_fills],
            rim_px,
            circle_is_given=bool(settings.core),
        )
    else:
        whole = PlugRegion.from_mask(painted[(slice(None), *frame.window)], rim_px)
    plug = _within_slices(whole, settings)
    steadier = Steadier(frame, aligned[first_fill][0], whole)
    references = {fill: steadier.mean(repeats) for fill, repeats in aligned.items()}
    for fill, steadied in references.items():
        warnings += _warnings(steadied, scans[fill], frame.base)
    return Setup(frame, plug, whole, steadier, references, fills, warnings)


def _placed(scan: Scan, first: Placed, *, register: bool) -> Placed:
    require_one_energy(scan, first.as_scanned)
    return place(scan, first, straighten=register)


def _warnings(steadied: Steadied, scans: Sequence[Scan], base: Scan) -> list[str]:
    found: list[str] = []
    for state, scan in zip(steadied.states, scans, strict=True):
        is_stated = all(each.kv or each.kev for each in (scan, base))
        found += state_warnings(state, base, energy_is_stated=is_stated)
    return found


def _painted(regions: Path, base: Scan) -> Mask:
    labels, _ = on_grid_of(base, read_volume_scan(regions), labels=True)
    planes = map(labels.read, range(len(base)))
    return np.array([np.zeros(base.shape, bool) if each is None else each == 1 for each in planes])


def _evenly_spaced(scan: Scan) -> Scan:
    if is_even(scan.positions_mm):
        return scan
    even = np.arange(int(scan.positions_mm[-1] / scan.step_mm) + 1) * scan.step_mm
    return on_grid_of(replace(scan, positions_mm=even), scan)[0]


def _within_slices(plug: PlugRegion, settings: FloodSettings) -> PlugRegion:
    if not settings.slices:
        return plug
    index = np.arange(len(plug.area_px))
    kept = (index >= settings.slices[0]) & (index <= settings.slices[1]) & (plug.area_px > 0)
    if not kept.any():
        raise InputError(
            f"slices misses the plug, which is in {plug.slices[0]} to {plug.slices[-1]}."
        )
    planes = kept[:, np.newaxis, np.newaxis]
    return PlugRegion(plug.whole & planes, plug.used & planes, plug.area_px * kept)
