"""Compute a flood. Timed scans are read one at a time, and nothing is written here."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rockct.errors import InputError
from rockct.flood.cleaning import PorosityChange, porosity_change
from rockct.flood.pairs import HIGHEST_POROSITY
from rockct.flood.saturation import Estimate
from rockct.flood.series import Moment, Stage, Step, bridged, flood_history
from rockct.flood.steadying import ScanState, Steadied
from rockct.flood.study import Measured, Study
from rockct.flood.uncertainty import FloodErrors, ScanDoubt, flood_errors
from rockct.geometry.registration import Movement
from rockct.jobs.flood import cautions
from rockct.jobs.flood.fluids import gas_reader, roles_of
from rockct.jobs.flood.inputs import Source, TimedSources, require_distinct, timed_sources
from rockct.jobs.flood.references import Setup, set_up
from rockct.jobs.flood.settings import FloodSettings
from rockct.progress import Progress, no_progress, tracked
from rockct.volume import FloatArray
from rockct.words import listed

__all__ = ["FloodResult", "MapSink", "ScanRecord", "Setup", "analyse_flood", "set_up"]

MapSink = Callable[[str, Estimate, FloatArray], None]
"""Is handed each map as it is made: its name, its values, and its matrix to LPS."""
SaveMap = Callable[[str, Estimate], None]


@dataclass(frozen=True)
class ScanRecord:
    """What was corrected in a scan. Of repeats: the largest movement and the mean drift."""

    name: str
    movement: Movement
    drift_hu: float | None
    repeats: int = 1

    @classmethod
    def of(cls, scans: Steadied, name: str = "") -> "ScanRecord":
        drifts_hu = [state.drift_hu for state in scans.states]
        return cls(
            name or " + ".join(state.name for state in scans.states),
            max((state.movement for state in scans.states), key=lambda each: each.distance_mm),
            None if set(drifts_hu) == {None} else float(np.mean([hu or 0 for hu in drifts_hu])),
            scans.repeats,
        )


@dataclass(frozen=True, eq=False)
class _Reading:
    """What is kept of one time's scans, once their voxels are let go."""

    record: ScanRecord
    figures: Measured
    moment: Moment
    states: list[ScanState]
    doubt_hu: float

    def doubt(self, step: Step) -> ScanDoubt:
        so, scale = self.moment.so.value, self.moment.error_scale
        return ScanDoubt(step.mean_so, so, self.record.repeats, self.doubt_hu, scale)


@dataclass(frozen=True, eq=False)
class FloodResult:
    """All that was found in a flood.

    `measured` and `steps` have an entry for each timed scan, and arrays one for each slice.
    """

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
        return _pore_shares(self.study, self.bulk_ml)

    @property
    def porosity_from(self) -> str | None:
        """What gave the porosity: two references, as in "dry and oil", or "laboratory"."""
        if self.settings.lab_porosity or self.settings.lab_pore_ml:
            return "laboratory"
        pair = self.study.pairing.porosity
        return cautions.pair_name(pair, self.settings.fill_names) if pair else None

    @property
    def saturation_from(self) -> str | None:
        """The references that gave the saturations, or None without timed scans."""
        pair = self.study.pairing.saturation if self.measured else None
        return cautions.pair_name(pair, self.settings.fill_names) if pair else None

    @property
    def warnings(self) -> list[str]:
        """What deserves a second look in the scans and the references."""
        return self.setup.warnings


def analyse_flood(
    settings: FloodSettings, progress: Progress = no_progress, maps: MapSink | None = None
) -> FloodResult:
    """Compute porosity and, for each timed scan, saturation, the front and recovery."""
    timed, cleaned = timed_sources(settings, progress), _cleaned_sources(settings)
    setup = set_up(settings, progress)
    study = _study(settings, setup)
    plug, base = setup.plug, setup.frame.base
    save_map = _map_saver(maps, setup.frame.ijk_to_lps, settings.block_px)
    has_porosity = bool(np.isfinite(study.mean_porosity))
    if maps and has_porosity:
        save_map("porosity", study.porosity_map())
    readings = _measure_scans(timed, settings, setup, study, save_map, progress)
    states = [state for each in setup.references.values() for state in each.states]
    states += [state for each in readings for state in each.states]
    setup.warnings.extend(cautions.drift_warnings(settings, states))

    positions_mm = base.positions_mm[plug.slices] - base.positions_mm[plug.slices[0]]
    bulk_ml = setup.bulk_ml(plug)
    shares = _pore_shares(study, bulk_ml)
    pores_ml = bulk_ml * bridged(study.porosity.value)
    if settings.lab_porosity or settings.lab_pore_ml:  # also where a reference lacks slices
        pores_ml = shares * study.mean_porosity * bulk_ml.sum()
    steps, stages = flood_history(
        [each.moment for each in readings],
        settings.injection,
        positions_mm,
        shares,
        float(pores_ml.sum()) if has_porosity else None,
        settings.front,
        roles_of(settings),
    )
    errors = flood_errors(
        study,
        setup.references,
        [each.doubt(step) for each, step in zip(readings, steps, strict=True)],
        bulk_ml=float(bulk_ml.sum()),
        is_lab_porosity=bool(settings.lab_porosity),
        is_lab_volume=bool(settings.lab_pore_ml),
    )
    cleaning = None
    if cleaned:
        after = _read_cleaned(cleaned, setup, study, progress)
        error = (errors.porosity or 0) / study.mean_porosity
        cleaning, change_map = porosity_change(study, setup.references, after, positions_mm, error)
        save_map("porosity-change", change_map)
    of_references = [
        ScanRecord.of(each, f"{fill} reference") for fill, each in setup.references.items()
    ]
    return FloodResult(
        settings=settings,
        setup=setup,
        study=study,
        positions_mm=positions_mm,
        bulk_ml=bulk_ml,
        pores_ml=pores_ml,
        records=[*of_references, *(each.record for each in readings)],
        measured=[each.figures for each in readings],
        steps=steps,
        stages=stages,
        errors=errors,
        cleaning=cleaning,
    )


def _map_saver(maps: MapSink | None, ijk_to_lps: FloatArray, block_px: int) -> SaveMap:
    """What hands a map to `maps`, with the matrix of its blocks."""
    block_to_pixel = np.diag([block_px, block_px, 1, 1.0])
    block_to_pixel[:2, 3] = (block_px - 1) / 2

    def save(name: str, values: Estimate) -> None:
        if maps:
            maps(name, values, ijk_to_lps @ block_to_pixel)

    return save


def _measure_scans(
    timed: list[TimedSources],
    settings: FloodSettings,
    setup: Setup,
    study: Study,
    save_map: SaveMap,
    progress: Progress,
) -> list[_Reading]:
    """Read the saturation at each time. Only one time's voxels are kept at once."""
    readings = []
    gas = gas_reader(settings, study.pairing.fills_hu)
    for number, entry in enumerate(tracked(timed, "Measuring scans", progress), start=1):
        scans = _read_timed(entry, setup, study)
        record = ScanRecord.of(scans)
        figures, so_map = study.measure(scans.voxels, scans.repeats)
        if not np.isfinite(figures.so.value).any():
            raise InputError(f"{record.name} does not overlap the plug. Check its table positions.")
        read = gas.resolve(entry.minutes, figures, so_map)
        save_map(f"so-{number:03d}", read.so_map)
        moment = Moment(
            entry.minutes, read.figures.so, entry.produced_ml, read.basis, read.error_scale
        )
        readings.append(_Reading(record, read.figures, moment, scans.states, scans.doubt_hu))
    return readings


def _read_cleaned(
    cleaned: dict[str, list[Source]], setup: Setup, study: Study, progress: Progress
) -> dict[str, Steadied]:
    after = {
        fill: setup.read(cleaned[fill], may_be_turned_round=True)
        for fill in tracked(list(cleaned), "Measuring the cleaned plug", progress)
    }
    for scans in after.values():
        setup.warnings.extend(cautions.repeat_warnings(scans, study))
    return after


def _study(settings: FloodSettings, setup: Setup) -> Study:
    """Pair the references, and refuse settings that ask for what they cannot give."""
    references = setup.references
    study = Study(
        {fill: each.voxels for fill, each in references.items()},
        setup.fills_hu,
        setup.plug,
        repeats={fill: each.repeats for fill, each in references.items()},
        pixel_mm=setup.frame.base.pixel_mm,
        drift_noise_hu=float(
            np.sqrt(np.mean([each.drift_noise_hu**2 for each in references.values()]))
        ),
        block_px=settings.block_px,
        lab_porosity=_lab_porosity(settings, setup),
    )
    cautions.require_usable(settings, study)
    for scans in references.values():
        setup.warnings.extend(cautions.repeat_warnings(scans, study))
    setup.warnings.extend(cautions.reference_warnings(settings, study))
    return study


def _lab_porosity(settings: FloodSettings, setup: Setup) -> float | None:
    """The laboratory's porosity, if it or a pore volume is given.

    That volume is of the whole plug, whatever part of it is measured.
    """
    if not settings.lab_pore_ml:
        return settings.lab_porosity
    plug = setup.whole_plug
    bulk_ml = float(setup.bulk_ml(plug).sum())
    if settings.lab_pore_ml > HIGHEST_POROSITY * bulk_ml:
        raise InputError(
            f"lab_pore_ml is {settings.lab_pore_ml:g}, but the scans show only {bulk_ml:.1f} ml of "
            "plug. If they cover a part of it, give lab_porosity instead."
        )
    if plug.slices[0] == 0 or plug.slices[-1] == len(plug.area_px) - 1:
        setup.warnings.append(
            f"The plug reaches the end of the scans, and lab_pore_ml is taken to lie in the "
            f"{bulk_ml:.1f} ml that they show. If the plug is longer, give lab_porosity instead."
        )
    return settings.lab_pore_ml / bulk_ml


def _read_timed(entry: TimedSources, setup: Setup, study: Study) -> Steadied:
    """The mean of one time's scans. Those that only share their minutes must agree."""
    scans = setup.read(entry.sources)
    if entry.is_merged and (spread := cautions.repeats_differ(scans, study)):
        names = listed((state.name for state in scans.states), last=" and ")
        raise InputError(
            f"{names} are {'both' if scans.repeats == 2 else 'all'} at {entry.minutes:g} minutes, "
            f"but differ by {spread:.2f} in saturation, so they are no repeats. Give each scan a "
            "time of its own, on one clock for all stages."
        )
    setup.warnings.extend(cautions.repeat_warnings(scans, study))
    return scans


def _cleaned_sources(settings: FloodSettings) -> dict[str, list[Source]]:
    """The scans after cleaning, by the fill of the reference that each is compared with."""
    if not settings.cleaned:
        return {}
    fills = {name: fill for fill, name in settings.fill_names.items()}
    cleaned, found = settings.cleaned.repeats_by_name(), {}
    for name, paths in cleaned.items():
        if name not in settings.references.repeats_by_name():
            raise InputError(
                f"The {name} scan under [cleaned] has no {name} reference to be compared with. "
                "Scan the cleaned plug with a fill that [references] has too."
            )
        require_distinct(paths)
        found[fills.get(name, name)] = [Source.at(path) for path in paths]
    return found


def _pore_shares(study: Study, bulk_ml: FloatArray) -> FloatArray:
    pores = bulk_ml * bridged(study.relative_porosity)
    return pores / float(pores.sum())
