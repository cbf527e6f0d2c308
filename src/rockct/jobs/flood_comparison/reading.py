"""Read the floods of a comparison, name them, and say what makes them hard to compare."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

from rockct.errors import InputError
from rockct.flood.side_by_side import FloodOutcome
from rockct.io.account import InputRead
from rockct.io.cells import counted
from rockct.io.ownership import SUMMARY
from rockct.io.settings import SETTINGS_FILE, read_settings
from rockct.jobs.checks import require
from rockct.jobs.flood.run import run_flood
from rockct.jobs.flood.settings import FloodSettings
from rockct.jobs.flood_comparison.outcomes import outcome_of
from rockct.jobs.flood_comparison.settings import CompareFloodsSettings
from rockct.jobs.flood_comparison.stored import (
    REMEDY,
    SERIES,
    StoredFlood,
    is_experiment,
    read_stored_flood,
    results_folder,
)
from rockct.progress import Progress

UNNAMED = "plug"
"""What a flood without a name is called in its summary."""
UNEQUAL_VOLUMES = 1.2
"""A flood that ran so many times as long as another may lead for that reason alone."""


@dataclass(frozen=True)
class FloodsRead:
    """The floods of a comparison, with how they were read and what is doubtful in them."""

    floods: list[FloodOutcome]
    inputs_read: list[InputRead]
    warnings: list[str]


def read_floods(settings: CompareFloodsSettings, progress: Progress) -> FloodsRead:
    """Read each input of a comparison as a named flood.

    Experiment files are computed, once every input has been found to be readable.
    """
    count = len(settings.inputs)
    require(count > 1, "Give two or more floods: folders of their results, or experiment files.")
    require(
        len(settings.names) in (0, count),
        f"There are {count} floods but {counted(len(settings.names), 'name')}. Give one for each.",
    )
    paths = [path if is_experiment(path) else results_folder(path) for path in settings.inputs]
    whole = [path.resolve() for path in paths]
    if repeated := [path for path in whole if whole.count(path) > 1]:
        raise InputError(f"{repeated[0]} is given twice. Give each flood once.")
    experiments = {
        path: read_settings(FloodSettings, path) for path in filter(is_experiment, paths)
    }
    found = {path: read_stored_flood(path) for path in paths if path not in experiments}
    found |= {path: _computed(path, each, progress) for path, each in experiments.items()}

    names = settings.names or _names(whole, [found[path] for path in paths])
    read, own_warnings = FloodsRead([], [], []), {}
    for name, path in zip(names, paths, strict=True):
        try:
            flood = outcome_of(name, found[path])
            own_warnings[name] = found[path].summary["warnings"]
            read.warnings.extend(_flood_warnings(path, found[path], flood))
        except (KeyError, IndexError, TypeError) as error:
            raise InputError(
                f"{path / SUMMARY} is incomplete or does not match {SERIES} ({error}). {REMEDY}"
            ) from None
        read.floods.append(flood)
        read.inputs_read.append({"file": name, "notes": list(_notes(path, found[path], flood))})
    read.warnings.extend([*_comparison_warnings(read.floods), *_own_warnings(own_warnings)])
    return read


def _computed(path: Path, experiment: FloodSettings, progress: Progress) -> StoredFlood:
    with TemporaryDirectory() as folder:
        try:
            run_flood(replace(experiment, maps=False), folder, progress)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        return read_stored_flood(Path(folder))


def _names(paths: Sequence[Path], floods: Sequence[StoredFlood]) -> Sequence[str]:
    """The floods' own names if these tell them apart, or else the shortest paths that do."""
    own = [flood.summary.get("name", UNNAMED) for flood in floods]
    if len(set(own)) == len(own) and UNNAMED not in own:
        return own
    for depth in range(1, max(len(path.parts) for path in paths)):
        names = [Path(*path.parts[-depth:]).as_posix().removesuffix(".toml") for path in paths]
        if len(set(names)) == len(names):
            return names
    return [path.as_posix() for path in paths]


def _notes(path: Path, stored: StoredFlood, flood: FloodOutcome) -> Iterator[str]:
    if is_experiment(path):
        yield f"Computed from {path.name}. Run rockct flood on it for the flood's own report."
    else:
        yield f"The results in {path.resolve().name}, with {counted(len(stored.scans), 'scan')}."
    if flood.stages:
        yield f"Stages compared: {', '.join(stage.name for stage in flood.stages)}."
    if left_out := len(stored.summary["stages"]) - len(flood.stages):
        yield f"Left out, as no part of the last displacement: {counted(left_out, 'stage')}."
    if stored.restarts_at_each_stage and len(flood.stages) > 1:
        yield "Its recovery and pore volumes restarted at each stage, and were counted anew."


def _flood_warnings(path: Path, stored: StoredFlood, flood: FloodOutcome) -> Iterator[str]:
    if stored.restarts_at_each_stage:
        yield (
            f"{flood.name} was computed by an earlier release, which gave no errors. To judge its "
            f"differences, give {path / SETTINGS_FILE} in its place, which computes it again."
        )
    if stored.is_edited:
        yield f"{flood.name}: {SERIES} was changed after the run, and is used as it now is."
    if not flood.points:
        yield f"{flood.name} has no recovery, since no scan shows a displacement."
    elif flood.pore_volumes is None:
        yield (
            f"{flood.name} lacks a stage's rate or its pore volume, so its recovery is drawn "
            "against time, and is not compared at equal pore volumes."
        )


def _own_warnings(by_flood: dict[str, list[str]]) -> Iterator[str]:
    """Each warning of the floods' own runs, once, under the names of those that gave it."""
    for warning in dict.fromkeys(chain(*by_flood.values())):
        names = [name for name, warnings in by_flood.items() if warning in warnings]
        yield f"{', '.join(names)}: {warning}"


def _comparison_warnings(floods: Sequence[FloodOutcome]) -> Iterator[str]:
    if len({flood.displaced_fluid for flood in floods}) > 1:
        yield (
            "Some of the floods displace oil and some gas. Between the two kinds, only the "
            "porosity's difference is given."
        )
    volumes = [flood.pore_volumes for flood in floods if flood.pore_volumes]
    if volumes and max(volumes) > UNEQUAL_VOLUMES * min(volumes):
        yield (
            f"The floods ran for {min(volumes):.2f} to {max(volumes):.2f} pore volumes. Compare "
            "their recoveries at equal pore volumes, as well as at the end."
        )
