"""Take a plug, its pumps' schedule and its profiles from the results of `rockct flood`."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.io.ownership import SUMMARY
from rockct.io.settings import SETTINGS_FILE, read_settings
from rockct.io.tables import read_table
from rockct.io.text import read_text
from rockct.jobs.flood.summary_types import FloodSummary, StageSummary
from rockct.jobs.relperm.case import Account
from rockct.jobs.relperm.flood_stages import FloodStage, chosen_stages, inlet_schedule
from rockct.jobs.relperm.settings import FluidPairName, RelpermSettings
from rockct.relperm.experiment import AlongPlug, RateStage, SaturationProfiles, TimeLog
from rockct.volume import FloatArray


@dataclass(frozen=True, kw_only=True)
class FloodResults:
    """What a flood's results say of the stages that were chosen.

    Positions are from the inlet face. `sw_change` is the change of the mean saturation that the
    collected volumes imply, if they were given.
    """

    fluids: FluidPairName
    length_mm: float
    diameter_mm: float
    porosity: AlongPlug | None
    profiles: SaturationProfiles
    sw_change: TimeLog | None
    stage_numbers: tuple[int, ...]
    stages: tuple[RateStage, ...]
    pump_start_minutes: float
    starts_full_of_water: bool
    saturation_gain_error: float | None
    saturation_offset_error: float | None
    pore_volume_error: float | None
    """As a share of the pore volume."""

    @property
    def follows_another_stage(self) -> bool:
        """Whether the flood had a stage before those that were chosen."""
        return bool(self.stage_numbers) and self.stage_numbers[0] > 1


def read_flood_results(path: Path, settings: RelpermSettings, account: Account) -> FloodResults:
    """Read what a fit needs of a flood's results, which may be those of an earlier release.

    `path` is a folder of results, or a file X-summary.json with X-profiles.csv beside it.
    """
    summary_file = path / SUMMARY if path.is_dir() else path
    if not summary_file.name.endswith(SUMMARY) or not summary_file.is_file():
        raise InputError(f"{path} holds no results. Give the folder that `rockct flood` wrote.")
    try:
        return _results(summary_file, settings, account)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"{path} holds no results of `rockct flood`, or they are damaged ({error!r}). Run the "
            "flood again."
        ) from error


def _results(summary_file: Path, settings: RelpermSettings, account: Account) -> FloodResults:
    summary: FloodSummary = json.loads(read_text(summary_file))
    columns = _columns(
        _beside(summary_file, "profiles.csv"), ("minutes", "position_mm", "porosity", "so")
    )
    if not np.isfinite(columns["minutes"] + columns["so"]).any():
        raise InputError(f"The flood in {summary_file.parent} has no timed scans to fit.")
    fluids = _fluid_pair(summary)
    every = _stages(summary, summary_file, fluids, float(np.nanmax(columns["minutes"])))
    chosen = [] if settings.stages else chosen_stages(every, fluids, settings.flood_stages, account)

    places, first_rows = np.unique(columns["position_mm"], return_index=True)
    scanned_mm = float(summary["length_mm"])
    # The slices lie in the middle of a plug whose ends were left out.
    first_slice_mm = ((settings.length_mm or scanned_mm) - (places[-1] - places[0])) / 2
    porosity = columns["porosity"][first_rows]
    has_porosity = porosity > 0
    sw = columns["so"] + settings.connate_sw if fluids == "gas-oil" else 1 - columns["so"]
    known = np.isfinite(sw)
    account.notes.append(
        f"The plug, its porosity and the profiles are from the flood '{summary['name']}'."
    )
    if not settings.length_mm:
        account.notes.append(
            f"The pressure drop is taken to be across the {scanned_mm:.4g} mm that were analysed; "
            "if the plug is longer, give length_mm."
        )
    if count := len(summary["warnings"]):
        account.notes.append(f"That flood's own report has warnings ({count}).")
    stages = settings.stages or inlet_schedule(chosen, every, account)
    tongue = summary.get("gravity_tongue")
    if tongue and stages[0].start_minutes <= tongue["minutes"] <= stages[-1].end_minutes:
        account.warnings.append(
            f"The scans show a gravity tongue at {tongue['minutes']:g} minutes. The fit takes the "
            "flow to be one-dimensional, so its curves are not the rock's own. Flood the plug "
            "faster, or upright."
        )
    along_plug = None
    if has_porosity.any():
        along_plug = AlongPlug(places[has_porosity] + first_slice_mm, porosity[has_porosity])
    begins_with_drainage = bool(chosen) and chosen[0].number == 1 and chosen[0].fluid != "water"
    pore_ml, pore_ml_error = summary.get("pore_ml"), summary.get("pore_ml_error")
    return FloodResults(
        fluids=fluids,
        length_mm=scanned_mm,
        diameter_mm=float(summary["diameter_mm"]),
        porosity=along_plug,
        profiles=SaturationProfiles(
            columns["minutes"][known], columns["position_mm"][known] + first_slice_mm, sw[known]
        ),
        sw_change=_collected(summary_file, chosen, pore_ml),
        stage_numbers=tuple(stage.number for stage in chosen),
        stages=stages,
        pump_start_minutes=(chosen or stages)[0].start_minutes,
        starts_full_of_water=begins_with_drainage and fluids != "gas-oil",
        saturation_gain_error=summary.get("saturation_gain_error"),
        saturation_offset_error=summary.get("saturation_offset_error"),
        pore_volume_error=pore_ml_error / pore_ml if pore_ml and pore_ml_error else None,
    )


def _beside(summary_file: Path, name: str) -> Path:
    return summary_file.with_name(summary_file.name.removesuffix(SUMMARY) + name)


def _columns(path: Path, names: tuple[str, ...]) -> dict[str, FloatArray]:
    table = read_table(path)
    heading, *rows = table.rows
    places = {name: heading.cells.index(name) for name in names}
    return {
        name: np.array([table.number(row, column) for row in rows])
        for name, column in places.items()
    }


def _fluid_pair(summary: FloodSummary) -> FluidPairName:
    phases = set(summary.get("phases") or ["water", summary["displaced_fluid"]])
    if "water" not in phases:
        return "gas-oil"
    return "oil-water" if "oil" in phases else "gas-water"


def _stages(
    summary: FloodSummary, summary_file: Path, fluids: FluidPairName, last_scan_minutes: float
) -> list[FloodStage]:
    entries = summary["stages"]
    if entries and "rate_ml_min" not in entries[0]:
        entries = _with_recorded_rates(entries, _beside(summary_file, SETTINGS_FILE))
    ends = [*(entry["start_minutes"] for entry in entries[1:]), last_scan_minutes]
    stages = []
    for number, (entry, end_minutes) in enumerate(zip(entries, ends, strict=False), start=1):
        so_change = 0.0
        if entry["start_so"] is not None and entry["end_so"] is not None:
            so_change = entry["end_so"] - entry["start_so"]
        water_fraction = entry.get("water_fraction", float(entry["fluid"] == "water"))
        is_gas_oil = fluids == "gas-oil"
        stages.append(
            FloodStage(
                number=number,
                name=entry.get("name") or entry["fluid"],
                fluid=entry["fluid"],
                start_minutes=entry["start_minutes"],
                end_minutes=end_minutes,
                rate_ml_min=entry.get("rate_ml_min"),
                wetting_fraction=float(entry["fluid"] == "oil") if is_gas_oil else water_fraction,
                dead_volume_ml=entry.get("dead_volume_ml", 0.0),
                sw_change=so_change if is_gas_oil else -so_change,
            )
        )
    return stages


def _with_recorded_rates(entries: list[StageSummary], settings_file: Path) -> list[StageSummary]:
    """Add the stages' rates, which earlier releases kept in the flood's settings alone."""
    from rockct.jobs.flood.settings import FloodSettings

    injections = read_settings(FloodSettings, settings_file).injection
    if len(injections) != len(entries):
        return entries
    return [
        {**entry, "rate_ml_min": each.rate_ml_min, "dead_volume_ml": each.dead_volume_ml}
        for entry, each in zip(entries, injections, strict=True)
    ]


def _collected(
    summary_file: Path, chosen: list[FloodStage], pore_ml: float | None
) -> TimeLog | None:
    """The change in mean saturation that the collected volumes imply.

    They count from each stage's start, so they run on only past a reading at its end.
    """
    path = _beside(summary_file, "series.csv")
    if not (chosen and pore_ml and path.is_file()):
        return None
    series = _columns(path, ("minutes", "stage", "produced_ml"))
    sign = np.sign(sum(stage.sw_change for stage in chosen))
    minutes: list[float] = []
    produced_ml: list[float] = []
    for stage in chosen:
        rows = (series["stage"] == stage.number) & np.isfinite(series["produced_ml"])
        if not rows.any() or 0 < stage.wetting_fraction < 1:
            break
        before_ml = produced_ml[-1] if produced_ml else 0.0
        minutes.extend(series["minutes"][rows])
        produced_ml.extend(before_ml + series["produced_ml"][rows])
        if minutes[-1] < stage.end_minutes:
            break
    return TimeLog(np.array(minutes), sign * np.array(produced_ml) / pore_ml) if minutes else None
