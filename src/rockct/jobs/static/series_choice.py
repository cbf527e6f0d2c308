"""Choose, among DICOM series, the one or two that make a section's log."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from rockct.errors import InputError
from rockct.io.dicom import choose_series, listing, open_series
from rockct.io.dicom_series import DicomSeries, join_passes
from rockct.static.regions.energies import OneEnergyError, high_then_low
from rockct.volume import Scan


@dataclass(frozen=True, eq=False)
class Energies:
    """The series that were chosen for a log, opened.

    `scans` are earliest first. `left_out` warns of rock that was scanned but is not in them.
    """

    scans: list[Scan]
    patient: str
    warnings: list[str]
    not_used: list[str]
    """A line for each of the other series."""
    left_out: tuple[str, ...] = ()


def open_energies(
    found: Sequence[DicomSeries],
    numbers: Sequence[int],
    inputs: Sequence[Path],
    *,
    volumes: int = 0,
    trust_tags: bool = True,
) -> Energies:
    """Choose and open the one or two series of a section's log.

    `volumes` counts the scans given as other files. Of two at one energy, one is kept.
    """
    chosen = _outermost_kev(choose_series(found, numbers))
    not_used = [series.listing for series in found if series not in chosen]
    warnings = [f"Not used: {line}." for line in not_used]
    passes = len(chosen)
    chosen = sorted(join_passes(chosen), key=lambda series: series.started)
    if len(chosen) < passes:
        warnings.append(
            f"{passes} series were joined into {len(chosen)}, since they were scanned alike and "
            "follow each other along the table. If they are different sections, choose with "
            "--series."
        )
    warnings += _check_choice(chosen, inputs, volumes=volumes)
    opened = [open_series(series) for series in chosen]
    left_out: tuple[str, ...] = ()
    if len(chosen) == 2 and trust_tags and (cause := _one_energy(chosen, opened, inputs)):
        other = 0 if len(chosen[1].headers) > len(chosen[0].headers) else 1
        not_used.append(chosen.pop(other).listing)
        del opened[other]
        left_out = (
            f"{cause} Only {chosen[0].name} is logged, and not {not_used[-1]}. To log that, "
            "choose it with --series or give its folder alone.",
        )
    warnings += [warning for _, about_series in opened for warning in about_series]
    scans = [scan for scan, _ in opened]
    return Energies(scans, chosen[0].key.patient, [*left_out, *warnings], not_used, left_out)


def _outermost_kev(chosen: list[DicomSeries]) -> list[DicomSeries]:
    """Of several monoenergetic images of one scan, the two that lie farthest apart."""
    by_kev = {series.key.kev: series for series in chosen}
    known = sorted(kev for kev in by_kev if kev)
    if len(known) == len(chosen) > 2 and len({series.key.patient for series in chosen}) == 1:
        return [by_kev[known[-1]], by_kev[known[0]]]
    return chosen


def _one_energy(
    chosen: Sequence[DicomSeries], opened: Sequence[tuple[Scan, list[str]]], inputs: Sequence[Path]
) -> str | None:
    """Why two series with the same tags are not two energies, if they are not."""
    (one, _), (other, _) = opened
    if not (one.kv or one.kev) or (one.kv, one.kev) != (other.kv, other.kev):
        return None
    try:
        high_then_low(one, other)
    except OneEnergyError as error:
        return error.cause
    except InputError as error:
        raise InputError(
            f"{' and '.join(map(str, inputs))}: {error} To log the CT numbers of one, choose "
            f"it by number with --series, or give its folder alone.{listing(chosen)}"
        ) from error
    return None


def _check_choice(
    chosen: Sequence[DicomSeries], inputs: Sequence[Path], *, volumes: int
) -> list[str]:
    where = " and ".join(map(str, inputs))
    patients_differ = len(chosen) == 2 and chosen[0].key.patient != chosen[1].key.patient
    if len(chosen) + volumes > 2 or (len(inputs) == 1 and patients_differ):
        raise InputError(
            f"{where}: these are not the two energies of one section. Choose a section by "
            "name with --section, or two scans by number with "
            f"--series, or put each energy in a folder of its own.{listing(chosen)}"
        )
    if not patients_differ:
        return []
    return [
        f"The two scans are named '{chosen[0].key.patient}' and '{chosen[1].key.patient}'. "
        "Check that they show the same section."
    ]
