"""Find the sections under a well's folder."""

import hashlib
import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from rockct.io.dicom import choose_series, group_series
from rockct.io.ownership import SUMMARY, read_record, without_results
from rockct.io.results import safe_name
from rockct.io.section_depths import SectionDepth, SectionDepths
from rockct.io.stack_scans import is_stack_file
from rockct.io.swap import EARLIER
from rockct.io.volumes import is_volume_file
from rockct.jobs.scan_inputs import holds_slices
from rockct.static.depth import parse_section_name

TABLE_SUFFIXES = (".txt", ".csv", ".tsv", ".xlsx")
DICOM_SUFFIXES = (".dcm", ".ima")
NO_DEPTH = (
    "It has no depths. List it in a table of section, top and base, given with --depths, or name "
    "its patient or its folder like 'C2T03 4553-4555'."
)
LISTINGS = "listings.json"
OF_A_WELL = re.compile(rf"{LISTINGS}|.*-[0-9a-f]{{6}}")
"""The names in a well's folder of sections' results: see `Section.key`."""
MAPS = ("regions.nrrd", "rhob.nrrd", "zeff.nrrd", "pef.nrrd")
"""One that was edited stays among the results unlisted, and is still no scan."""

Listing = Mapping[str, int] | str
"""The number of DICOM stacks in one folder by patient name, or why it could not be read."""


@dataclass(frozen=True)
class Section:
    """One section of a well, and the files or folders that hold its scans.

    `fault` says why it cannot be logged, if that is known already. `listed` is its row in the table
    of depths.
    """

    name: str
    inputs: tuple[Path, ...]
    fault: str = ""
    listed: SectionDepth | None = None

    @property
    def key(self) -> str:
        """A name for its results that no other section has, wherever the well's folder lies."""
        place = [self.name, *("/".join(path.parts[-2:]) for path in self.inputs)]
        return f"{safe_name(self.name)}-{digest(place)[:6]}"


@dataclass(frozen=True)
class SectionRules:
    """What makes a section: a name with depths, in itself or in a table.

    With `has_stacks`, raw and TIFF files are scans; otherwise they may be photographs.
    """

    depths: SectionDepths | None = None
    has_stacks: bool = False

    def listed(self, name: str) -> SectionDepth | None:
        return self.depths.of(name) if self.depths else None

    def has_depth(self, name: str) -> bool:
        return bool(self.listed(name) or parse_section_name(name).interval_mm)

    def name(self, own: str, folder: Path) -> str:
        """The first that has depths, of a scan's own name, its folder's and the parent's."""
        names = (own, folder.name, folder.parent.name)
        return next(filter(self.has_depth, names), own or folder.name)

    def is_same(self, one: str, other: str) -> bool:
        """Whether two files' names are those of one section."""
        if self.listed(one):
            return self.listed(one) is self.listed(other)
        named = parse_section_name(one)
        return bool(named.interval_mm) and named == parse_section_name(other)


def digest(content: object) -> str:
    """A checksum of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def stamp(files: Iterable[Path]) -> str:
    """A digest of some files, which changes when one is added, removed, renamed or written."""
    return digest([(str(path), *_size_and_time(path)) for path in sorted(files)])


def files_by_folder(root: Path, out: Path) -> Iterator[tuple[Path, list[Path]]]:
    """Every folder with its own files, less hidden ones and RockCT's results.

    A folder of results is left out only if it holds nothing else.
    """
    waiting, seen = [root], set[Path]()
    while waiting:
        folder = waiting.pop()
        if folder.resolve() in seen:
            continue
        seen.add(folder.resolve())
        entries = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
        if is_listings(folder / LISTINGS):
            entries = [path for path in entries if not OF_A_WELL.fullmatch(path.name)]
        waiting += [path for path in entries if path.is_dir() and path.name != EARLIER]
        files = without_results(filter(Path.is_file, entries))
        if holds_results := _holds_results(folder):
            files = [path for path in files if path.name not in MAPS]
        if files or folder == root or not (holds_results or folder.resolve() == out.resolve()):
            yield folder, files


def is_listings(path: Path) -> bool:
    """Whether the file is a well's note of what each folder holds, by the folder's `stamp`."""
    try:
        known = json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return False
    return isinstance(known, dict) and all(re.fullmatch("[0-9a-f]{64}", key) for key in known)


def list_stacks(files: list[Path]) -> dict[str, int]:
    """Count the DICOM stacks among some files, by patient name."""
    found = group_series(files)
    patients = {series.key.patient for series in found}
    return {
        name: len(choose_series([each for each in found if each.key.patient == name], ()))
        for name in patients
    }


def sections_of(
    files: Mapping[Path, list[Path]], listings: Mapping[Path, Listing], rules: SectionRules
) -> list[Section]:
    """Work out a well's sections from what each folder holds.

    A section's two energies share a folder, or lie in two folders under one name.
    """
    sections = []
    single: dict[tuple[str, Path | None], list[Path]] = defaultdict(list)
    for folder, listing in sorted(listings.items()):
        if isinstance(listing, str):
            sections.append(Section(rules.name("", folder), (folder,), listing))
            continue
        for patient, stacks in listing.items():
            name = rules.name(patient, folder)
            if stacks > 1:
                sections.append(Section(name, (folder,)))
            else:
                single[name, folder.parent].append(folder)
        if not listing and rules.has_stacks and holds_slices(folder):
            single[rules.name("", folder), folder.parent].append(folder)
        elif not listing:
            is_leaf = not any(other.parent == folder for other in files)
            # Results are often named after their section, and may have notes among them.
            is_leaf = is_leaf and not _holds_results(folder)
            sections += _without_dicom(folder, files[folder], rules, is_leaf=is_leaf)
    # Energies may also lie in trees of their own, such as 140kV/tray and 80kV/tray.
    apart = Counter(name for (name, _), folders in single.items() if len(folders) == 1)
    for name, parent in [key for key, folders in single.items() if len(folders) == 1]:
        if apart[name] == 2:
            single[name, None] += single.pop((name, parent))
    sections += [Section(name, tuple(folders)) for (name, _), folders in single.items()]
    return [
        replace(
            each,
            fault=each.fault or ("" if rules.has_depth(each.name) else NO_DEPTH),
            listed=rules.listed(each.name),
        )
        for each in sorted(sections, key=lambda each: (each.name, each.inputs))
    ]


def _without_dicom(
    folder: Path, files: list[Path], rules: SectionRules, *, is_leaf: bool
) -> list[Section]:
    """The sections among a folder's volume files and tables, or one with a fault if it has none."""
    scans = [
        path for path in files if is_volume_file(path) or (rules.has_stacks and is_stack_file(path))
    ]
    volumes: dict[str, list[Path]] = defaultdict(list)
    for path in scans:
        stem = path.stem.removesuffix(".nii")
        name = next((name for name in volumes if rules.is_same(stem, name)), None)
        name = name or rules.name(stem, folder)
        if listed := rules.listed(name):
            name = listed.name if name == stem else name
        elif not rules.has_depth(name) and len(scans) <= 2:
            name = folder.name  # and not 140kV
        volumes[name].append(path)
    found = [Section(name, tuple(paths)) for name, paths in volumes.items()]
    found += [
        Section(path.stem, (path,))
        for path in files
        if path.suffix.lower() in TABLE_SUFFIXES
        and rules.has_depth(path.stem)
        and not path.stem.endswith("_Log")  # DualCal's output
    ]
    if found:
        return found
    fault = f"{folder} holds no readable CT slices."
    if any(path.suffix.lower() in DICOM_SUFFIXES for path in files):
        return [Section(rules.name("", folder), (folder,), fault)]
    if is_leaf and rules.has_depth(folder.name):
        if any(map(is_stack_file, files)):
            fault += " For raw data or TIFF, give --spacing-mm, and for raw data --shape too."
        return [Section(folder.name, (folder,), fault)]
    return []


def _holds_results(folder: Path) -> bool:
    return read_record(folder / SUMMARY) is not None


def _size_and_time(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns
