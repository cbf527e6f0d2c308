"""Compute a flood. Timed scans are read one at a time, and nothing is written here."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from rockct.errors import InputError
from rockct.flood.alignment import Aligned, Frame, circle_around, locate_plug
from rockct.flood.cleaning import PorosityChange
from rockct.flood.plug import Plug
from rockct.flood.saturation import Estimate
from rockct.flood.series import Moment, Stage, Step, bridged, flood_history
from rockct.flood.study import Measured, Study
from rockct.flood.uncertainty import FloodErrors
from rockct.geometry.circles import check_circle
from rockct.geometry.pairing import on_grid_of
from rockct.geometry.registration import Movement
from rockct.io.volumes import read_volume_scan
from rockct.jobs.flood.fluids import gas_reader, roles_of
from rockct.jobs.flood.inputs import Source, fills_hu, timed_sources
from rockct.jobs.flood.settings import FloodSettings
from rockct.progress import Progress, no_progress, tracked
from rockct.volume import FloatArray, Scan, is_even

MapSink = Callable[[str, Estimate, FloatArray], None]
"""Is handed each map as it is made: its name, its values, and its matrix to LPS."""


@dataclass(frozen=True)
class ScanRecord:
    name: str
    movement: Movement
    drift_hu: float | None


@dataclass(frozen=True, eq=False)
class Setup:
    """The plug, found in its aligned references."""

    frame: Frame
    plug: Plug
    references: dict[str, Aligned]
    fills_hu: dict[str, float]
    warnings: list[str]


@dataclass(frozen=True, eq=False)
class FloodResult:
    """`measured` and `steps` have an entry for each timed scan, and arrays one for each slice."""

    settings: FloodSettings
    setup: Setup
    study: Study
    positions_mm: FloatArray
    bulk_ml: FloatArray
    pores_ml: FloatArray
    records: list[ScanRecord]
    measured: list[Measured]
    steps: list[Step]
    stages: list[Stage]
    errors: FloodErrors
    cleaning: PorosityChange | None = None

    @property
    def pore_ml(self) -> float | None:
        """The pore volume, or None without the fluids' CT numbers or a laboratory's figure."""
        total_ml = float(self.pores_ml.sum())
        return total_ml if np.isfinite(total_ml) else None

    @property
    def porosity(self) -> float | None:
        return None if self.pore_ml is None else self.pore_ml / float(self.bulk_ml.sum())

    @property
    def pore_shares(self) -> FloatArray:
        """Each slice's share of the pore volume, which is known even when the volume is not."""
        return self.pores_ml / float(self.pores_ml.sum())

    @property
    def porosity_from(self) -> str | None:
        """What gave the porosity: two references, as in "dry and oil", or "laboratory"."""
        return " and ".join(next(iter(self.study.porosity_by_pair)))

    @property
    def saturation_from(self) -> str | None:
        """The references that gave the saturations, or None without timed scans."""
        return self.porosity_from if self.measured else None

    @property
    def warnings(self) -> list[str]:
        """What deserves a second look in the scans and the references."""
        return self.setup.warnings


def set_up(settings: FloodSettings, progress: Progress = no_progress) -> Setup:
    paths = settings.references.by_fill()
    if len(paths) < 2:
        raise InputError("Give two of dry, oil and water under [references], or all three.")
    warnings: list[str] = []
    scans = {
        name: Source.at(paths[name]).open(warnings)
        for name in tracked(list(paths), "Opening references", progress)
    }
    fills = fills_hu(settings, scans, warnings)
    first, *others = scans
    base = scans[first] = _evenly_spaced(
        scans[first].reversed() if settings.reverse else scans[first]
    )
    for what, circle in (("the core", settings.core), ("the drift vial", settings.drift)):
        if circle:
            check_circle(circle, base.shape, what)
    painted = None
    if settings.regions:
        labels, _ = on_grid_of(base, read_volume_scan(settings.regions), labels=True)
        planes = map(labels.read, range(len(base)))
        painted = np.array(
            [np.zeros(base.shape, bool) if each is None else each == 1 for each in planes]
        )
    around = circle_around(painted) if painted is not None else settings.core
    around = around or locate_plug(base, {name: scans[name] for name in others})
    frame = Frame(base, around, settings.drift, register=settings.register)
    aligned = {
        name: frame.align(scans[name])
        for name in tracked(list(scans), "Registering references", progress)
    }
    rim_px = settings.rim_mm / base.pixel_mm
    if painted is None:
        plug = frame.find_plug(
            aligned[others[-1]].voxels, rim_px, circle_is_given=bool(settings.core)
        )
    else:
        plug = Plug.from_mask(painted[(slice(None), *frame.window)], rim_px)
    return Setup(frame, _within_slices(plug, settings), aligned, fills, warnings)


def analyse_flood(
    settings: FloodSettings, progress: Progress = no_progress, maps: MapSink | None = None
) -> FloodResult:
    """Compute porosity and, for each timed scan, saturation, the front and recovery."""
    timed, setup = timed_sources(settings, progress), set_up(settings, progress)
    frame, plug, base = setup.frame, setup.plug, setup.frame.base
    study = Study(
        {name: each.without_blurred_ends(plug) for name, each in setup.references.items()},
        setup.fills_hu,
        plug,
        pixel_mm=base.pixel_mm,
        drift_noise_hu=float(
            np.sqrt(np.mean([each.drift_noise_hu**2 for each in setup.references.values()]))
        ),
        block_px=settings.block_px,
    )
    blocks = np.diag([settings.block_px, settings.block_px, 1, 1.0])
    blocks[:2, 3] = (settings.block_px - 1) / 2
    if maps:
        maps("porosity", study.porosity_map(), frame.ijk_to_lps @ blocks)
    records = [
        ScanRecord(f"{name} reference", each.movement, each.drift_hu)
        for name, each in setup.references.items()
    ]
    measured, moments = [], []
    gas = gas_reader(settings, setup.fills_hu)
    for number, (entry, minutes, source) in enumerate(
        tracked(timed, "Measuring scans", progress), start=1
    ):
        scan = source.open(setup.warnings)
        if scan.kv and base.kv and scan.kv != base.kv:
            raise InputError(
                f"{scan.name} is at {scan.kv:g} kV and {base.name} at {base.kv:g}. Use one voltage."
            )
        if scan.kev and base.kev and scan.kev != base.kev:
            raise InputError(
                f"{scan.name} is at {scan.kev:g} keV and {base.name} at {base.kev:g}. Use one keV."
            )
        aligned = frame.align(scan)
        figures, so_map = study.measure(aligned.without_blurred_ends(plug))
        if not np.isfinite(figures.so.value).any():
            raise InputError(f"{scan.name} does not overlap the plug. Check its table positions.")
        read = gas.resolve(minutes, figures, so_map)
        if maps:
            maps(f"so-{number:03d}", read.so_map, frame.ijk_to_lps @ blocks)
        records.append(ScanRecord(scan.name, aligned.movement, aligned.drift_hu))
        measured.append(read.figures)
        moments.append(
            Moment(minutes, read.figures.so, entry.produced_ml, read.basis, read.error_scale)
        )

    positions_mm = base.positions_mm[plug.slices] - base.positions_mm[plug.slices[0]]
    bulk_ml = plug.area_px[plug.slices] * base.pixel_mm**2 * base.step_mm / 1000
    pores_ml = bulk_ml * bridged(study.porosity.value)
    pore_ml = float(pores_ml.sum())
    steps, stages = flood_history(
        moments,
        settings.injection,
        positions_mm,
        pores_ml / pore_ml,
        pore_ml,
        settings.front,
        roles_of(settings),
    )
    spread = float(np.ptp(list(study.porosity_by_pair.values())))
    errors = FloodErrors(
        porosity=spread,
        pore_ml=spread * float(bulk_ml.sum()),
        at_water=0.0,
        at_oil=spread * float(bulk_ml.sum() / pores_ml.sum()),
        midway=0.0,
        so=tuple(step.mean_so for step in steps),
        own=tuple(2 * float(np.mean(bridged(m.so.sd))) / len(bulk_ml) ** 0.5 for m in measured),
    )
    return FloodResult(
        settings,
        setup,
        study,
        positions_mm,
        bulk_ml,
        pores_ml,
        records,
        measured,
        steps,
        stages,
        errors,
    )


def _evenly_spaced(scan: Scan) -> Scan:
    if is_even(scan.positions_mm):
        return scan
    even = np.arange(int(scan.positions_mm[-1] / scan.step_mm) + 1) * scan.step_mm
    return on_grid_of(replace(scan, positions_mm=even), scan)[0]


def _within_slices(plug: Plug, settings: FloodSettings) -> Plug:
    if not settings.slices:
        return plug
    index = np.arange(len(plug.area_px))
    kept = (index >= settings.slices[0]) & (index <= settings.slices[1]) & (plug.area_px > 0)
    if not kept.any():
        raise InputError(
            f"slices misses the plug, which is in {plug.slices[0]} to {plug.slices[-1]}."
        )
    planes = kept[:, np.newaxis, np.newaxis]
    return Plug(plug.whole & planes, plug.used & planes, plug.area_px * kept)
