"""Porosity from photographs of thin sections."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import cast

import numpy as np

from rockct.errors import InputError
from rockct.io.account import InputRead
from rockct.io.pictures import pictures_in, write_picture
from rockct.io.results import results_draft, safe_name
from rockct.io.settings import write_settings
from rockct.io.tables import by_column, write_csv
from rockct.io.text import require_path
from rockct.jobs.checks import require
from rockct.jobs.outputs import claims_out
from rockct.jobs.porosity.photograph import UnusablePhotographError
from rockct.jobs.porosity.photograph import measure_photograph as measure_photograph
from rockct.jobs.porosity.photograph_samples import Place, place_photographs, shortest_labels
from rockct.jobs.porosity.thin_section_settings import Calibration as Calibration
from rockct.jobs.porosity.thin_section_settings import ThinSectionSettings as ThinSectionSettings
from rockct.jobs.porosity.thin_section_summary import (
    ImageRow,
    PoreColumns,
    SampleRow,
    ThinSectionSummary,
    gathered,
)
from rockct.jobs.porosity.twin_photographs import Likeness, lesser_twins, likeness_of
from rockct.progress import Progress, no_progress, tracked
from rockct.report.thin_section import write_overlay, write_thin_section_report, write_thumbnail

UNREAD_SUFFIXES = (".czi", ".nd2", ".lif", ".heic", ".webp", ".jp2", ".gif", ".cr2", ".nef", ".dng")
"""Pictures that a folder may hold, and whose absence from the result should not be silent."""


@dataclass(frozen=True, eq=False)
class _Measured:
    """What is kept of a photograph once its pixels are let go. `stem` starts its files' names."""

    stem: str
    row: ImageRow
    pores: PoreColumns
    notes: list[str]
    doubts: list[str]
    likeness: Likeness


@dataclass
class _Batch:
    """The photographs of one run.

    `left_out` has a reason for each that is not used, and `shown` the file of its picture, if any.
    """

    measured: list[_Measured] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    shown: dict[str, str] = field(default_factory=dict)


@claims_out("thin-section")
def run_thin_section(
    settings: ThinSectionSettings, out: str | PathLike[str], progress: Progress = no_progress
) -> ThinSectionSummary:
    """Measure the porosity of thin sections from their photographs, into the folder `out`.

    It returns what summary.json holds.
    """
    return write_thin_sections(settings, settings, Path(out), progress)


def write_thin_sections(
    settings: ThinSectionSettings,
    recorded: ThinSectionSettings,
    out: Path,
    progress: Progress,
    attach: Iterable[Path] = (),
) -> ThinSectionSummary:
    """Measure the photographs and write all the results.

    `recorded` is what goes into settings.toml. It names the files in `attach`, which are copied
    into the results, where they will lie.
    """
    paths = _photographs(settings)
    with results_draft(out, "thin-section", recorded, attach) as draft:
        batch = _measure(paths, settings, draft.folder, progress)
        _leave_out_twins(batch, settings, draft.folder)
        for path in _unread_pictures(settings):
            batch.left_out[path.name] = "its format is not read. Save it as TIFF, PNG or JPEG."
        draft.summary = summary = _summary(batch)
        pores = _joined([each.pores for each in batch.measured])
        write_csv(draft.folder / "images.csv", by_column(summary["images"]))
        write_csv(draft.folder / "samples.csv", by_column(summary["samples"]))
        write_csv(draft.folder / "pores.csv", pores)
        write_settings(recorded, draft.folder, out, "thin-section")
        overlays = [f"{each.stem}-overlay.jpg" for each in batch.measured]
        write_thin_section_report(
            draft.folder,
            summary,
            overlays=list(zip(overlays, summary["images"], strict=True)),
            left_out=batch.shown,
            areas_px=np.array(pores["area_px"]),
            areas_um2=np.array(pores["area_um2"]),
        )
    return summary


def describe_thin_sections(summary: ThinSectionSummary) -> Iterator[str]:
    """Tell the result in one line for each sample."""
    for sample in summary["samples"]:
        line = f"{sample['sample']}: porosity {sample['porosity']:.4f}"
        if sample["images"] == 1:
            yield f"{line} in 1 image"
        else:
            yield (
                f"{line} +/- {sample['standard_error']:.4f} in {sample['images']} images, "
                f"grouped {summary['grouped'][sample['sample']]}"
            )


def _joined(tables: list[PoreColumns]) -> dict[str, list[float | str]]:
    """Put the photographs' tables of pores one below another."""
    joined: dict[str, list[float | str]] = defaultdict(list)
    for table in tables:
        for heading, column in table.items():
            joined[heading] += list(cast(Iterable[float | str], column))
    return joined


def _photographs(settings: ThinSectionSettings) -> list[Path]:
    """List the photographs in the inputs, each once however it was named."""
    require(settings.inputs, "Give a photograph, or a folder of them.")
    masks = {path.resolve() for path in filter(None, [settings.exclusion, settings.pore_mask])}
    paths: dict[Path, Path] = {}
    for given in settings.inputs:
        require_path(given)
        for path in pictures_in(given, recursive=True) if given.is_dir() else [given]:
            if path.resolve() not in masks:
                paths.setdefault(path.resolve(), path.parent.resolve() / path.name)
    if not paths:
        where = ", ".join(map(str, settings.inputs))
        raise InputError(
            f"{where}: no JPEG, PNG, TIFF or BMP photograph. Save them in one of these formats."
        )
    require(
        not settings.pore_mask or len(paths) == 1,
        "A pore mask belongs to one photograph. Give that photograph alone.",
    )
    return list(paths.values())


def _unread_pictures(settings: ThinSectionSettings) -> Iterator[Path]:
    """The pictures in the folders that have no copy in a format that is read."""
    for folder in filter(Path.is_dir, settings.inputs):
        read = {path.stem for path in pictures_in(folder, recursive=True)}
        for path in sorted(folder.rglob("[!.]*")):
            if path.suffix.lower() in UNREAD_SUFFIXES and path.stem not in read:
                yield path


def _measure(
    paths: list[Path], settings: ThinSectionSettings, folder: Path, progress: Progress
) -> _Batch:
    """Measure each photograph, and write its mask and its overlay to `folder`."""
    batch, labels = _Batch(), shortest_labels(paths)
    places = dict(zip(paths, place_photographs(paths, settings.group_by), strict=True))
    for path in tracked(paths, "Measuring photographs", progress):
        label, stem = labels[path], f"{len(batch.measured) + 1:03d}-{safe_name(path.stem)}"
        try:
            found = measure_photograph(path, settings, label)
        except UnusablePhotographError as error:
            batch.left_out[label] = error.reason
            if error.rgb is not None:
                batch.shown[label] = f"{len(batch.left_out):03d}-left-out-overlay.jpg"
                write_thumbnail(folder / batch.shown[label], error.rgb)
            continue
        found.row["sample"] = places[path].sample
        write_picture(folder / f"{stem}-pores.png", found.pores)
        write_overlay(folder / f"{stem}-overlay.jpg", found.rgb, found.field, found.shapes)
        likeness = likeness_of(found, places[path])
        batch.measured.append(
            _Measured(stem, found.row, found.pore_columns(), found.notes, found.doubts, likeness)
        )
    if not batch.measured:
        reasons = gathered(batch.left_out.items())
        raise InputError("\n".join(f"{names}: {reason}" for reason, names in reasons.items()))
    return batch


def _leave_out_twins(batch: _Batch, settings: ThinSectionSettings, folder: Path) -> None:
    """Keep only the best photograph of each field that was shot in several lights."""
    likenesses = [each.likeness for each in batch.measured]
    twins = lesser_twins(likenesses, keep_crossed=settings.keep_crossed)
    for index, reason in twins.items():
        twin = batch.measured[index]
        batch.left_out[twin.row["image"]] = reason
        batch.shown[twin.row["image"]] = f"{twin.stem}-overlay.jpg"
        (folder / f"{twin.stem}-pores.png").unlink()
    batch.measured = [each for index, each in enumerate(batch.measured) if index not in twins]


def _summary(batch: _Batch) -> ThinSectionSummary:
    """Group the measured photographs into samples, and gather their notes and warnings."""
    members = defaultdict(list)
    for each in batch.measured:
        members[each.row["sample"]].append(each)
    places = {sample: group[0].likeness.place for sample, group in members.items()}
    samples = [_sample(sample, group) for sample, group in members.items()]
    unused = gathered(batch.left_out.items())
    doubts = gathered((each.row["image"], text) for each in batch.measured for text in each.doubts)
    notes = gathered((each.row["image"], text) for each in batch.measured for text in each.notes)
    return {
        "porosity": float(np.mean([sample["porosity"] for sample in samples])),
        "samples": samples,
        "images": [each.row for each in batch.measured],
        "grouped": {sample: place.evidence for sample, place in places.items()},
        "left_out": [{"image": image, "reason": why} for image, why in batch.left_out.items()],
        "inputs_read": [
            _overview(batch, [places[each["sample"]] for each in samples if each["images"] > 1]),
            *(InputRead(file=names, notes=[note]) for note, names in notes.items()),
            *(InputRead(file=names, notes=[f"Left out: {why}"]) for why, names in unused.items()),
        ],
        "warnings": [
            *(f"{names}: left out, as {reason}" for reason, names in unused.items()),
            *(f"{names}: {doubt}" for doubt, names in doubts.items()),
        ],
    }


def _overview(batch: _Batch, groups: list[Place]) -> InputRead:
    """Say how many photographs were measured, and how they were grouped.

    `groups` has a place for each sample of several photographs.
    """
    notes = [f"{len(batch.measured)} measured, {len(batch.left_out)} left out."]
    notes += [
        f"{count} sample{'s are' if count > 1 else ' is'} of photographs grouped {evidence}."
        for evidence, count in Counter(place.evidence for place in groups).items()
    ]
    if len({each.row["sample"] for each in batch.measured}) > len(groups):
        notes.append(f"Each {'other ' if groups else ''}photograph is a sample of its own.")
    return {"file": "All photographs", "notes": notes}


def _sample(sample: str, group: list[_Measured]) -> SampleRow:
    """Sum up a sample's photographs. It has a well and a depth only if all their names agree."""
    names = [each.likeness.place.name for each in group]
    wells = {name.well for name in names}
    intervals = {name.interval for name in names}
    interval = intervals.pop() if len(intervals) == 1 and len(wells) == 1 else None
    top, base = interval or (None, None)
    porosities, count = [each.row["porosity"] for each in group], len(group)
    return {
        "sample": sample,
        "well": wells.pop() if len(wells) == 1 else "",
        "top": top,
        "base": base,
        "images": count,
        "porosity": float(np.mean(porosities)),
        "standard_error": float(np.std(porosities, ddof=1) / np.sqrt(count)) if count > 1 else None,
    }
