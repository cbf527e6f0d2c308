"""Decide which photographs are of one sample. In doubt, a photograph is a sample of its own."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Literal

from rockct.porosity.names import PhotographName, parse_photograph_name

GroupBy = Literal["auto", "folder", "image"]

BY_DEPTH = "by the well and depth in their names"
BY_NAME = "by their names, less the field's number, the light and the objective"
BY_FOLDER = "by their folders"
ALONE = "each alone"
_OF_NO_SAMPLE = re.compile(r"\d{3}[A-Z_]{5}|DCIM|(19|20)\d\d([-_.]?\d\d){2}")
"""Folders that a camera makes, and dates."""


@dataclass(frozen=True)
class Place:
    """A photograph's sample, and the evidence for it.

    `view` is the same for photographs that are named as one field in different lights.
    """

    name: PhotographName
    sample: str
    evidence: str
    folder: PurePath
    view: tuple[PurePath, str]


def place_photographs(paths: Sequence[PurePath], group_by: GroupBy = "auto") -> list[Place]:
    """Give each photograph its sample, from its name and its folder. `paths` must be absolute."""
    names = [name_in_folder(path) for path in paths]
    folders = [_sample_folder(path) for path in paths]
    numbers = defaultdict(set)
    for folder, name in zip(folders, names, strict=True):
        if name.sample.isdecimal():
            numbers[folder].add(int(name.sample))
    has_folders = len(set(folders)) > 1

    keys = []
    for path, folder, name in zip(paths, folders, names, strict=True):
        # Bare numbers are fields if they run from 1, and otherwise may be plugs or depths.
        is_counted = name.sample.isdecimal() and max(numbers[folder]) <= len(numbers[folder])
        is_in_sample_folder = has_folders and not _OF_NO_SAMPLE.fullmatch(folder.name)
        if group_by == "image":
            keys.append((path.with_name(path.stem), ALONE))
        elif group_by == "folder" or not name.sample:
            keys.append((folder, BY_FOLDER))
        elif name.interval:
            keys.append((PurePath(name.sample), BY_DEPTH))
        elif is_in_sample_folder and (name.is_from_camera or is_counted):
            keys.append((folder, BY_FOLDER))
        else:
            keys.append((folder / name.sample, BY_NAME))
    labels = shortest_labels([key for key, _ in keys])
    return [
        Place(name, labels[key], evidence, folder, (folder, name.view))
        for name, folder, (key, evidence) in zip(names, folders, keys, strict=True)
    ]


def name_in_folder(path: PurePath) -> PhotographName:
    """Read a photograph's name. A folder called XPL or 10x says that of each photograph in it."""
    name = parse_photograph_name(path.stem)
    for folder in path.parents[: path.parents.index(_sample_folder(path))]:
        name = name.completed_by(parse_photograph_name(folder.name))
    return name


def shortest_labels(paths: Sequence[PurePath]) -> dict[PurePath, str]:
    """Each path's last part, with as many of its folders as tell it from the others."""
    labels: dict[PurePath, str] = {}
    unlabelled, length = set(paths), 0
    while unlabelled:
        length += 1
        sharing = defaultdict(list)
        for path in unlabelled:
            sharing[path.parts[-length:]].append(path)
        for parts, (path, *others) in sharing.items():
            if not others:
                labels[path] = PurePath(*parts).as_posix()
                unlabelled.remove(path)
    return labels


def _sample_folder(path: PurePath) -> PurePath:
    """The nearest folder whose name is more than a light or an objective."""
    for folder in path.parents:
        name = parse_photograph_name(folder.name)
        if name.view or not (name.light or name.objective):
            return folder
    return path.parent
