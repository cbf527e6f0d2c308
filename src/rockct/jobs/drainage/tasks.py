"""What RockPermeability's drainage step asks of its child process."""

import math
from dataclasses import replace
from pathlib import Path
from typing import TypedDict

import numpy as np

from rockct.io.nrrd import write_nrrd
from rockct.io.settings import SettingsTable, from_table, relocated
from rockct.jobs.drainage.analysis import analyse_drainage
from rockct.jobs.drainage.run import write_drainage
from rockct.jobs.drainage.settings import DrainageSettings
from rockct.jobs.drainage.summary import DrainageSummary
from rockct.jobs.messages import Columns, as_lists
from rockct.jobs.outputs import claimed_for_export
from rockct.pores.invasion import steps_apart
from rockct.progress import Progress

FRAMES = "frames.nrrd"
SW_BETWEEN_FRAMES = 0.02
SEQUENCE_BYTES = 400e6
"""Each frame is a whole volume in the scene, so a large image is shown at every n-th voxel."""


class Drained(TypedDict):
    """A drainage and its tables. `frames` are the rows of `curve` that the scene plays.

    The frames hold every `stride`-th voxel, from the one whose [z, y, x] is `start`.
    """

    summary: DrainageSummary
    curve: Columns
    sizes: Columns
    lab: Columns | None
    frames: list[int]
    stride: int
    start: list[int]


def drain(folder: Path, progress: Progress, settings: SettingsTable) -> Drained:
    """Drain the pores, and write to `FRAMES` the frame in which each voxel fills, or 0."""
    result = analyse_drainage(from_table(DrainageSettings, settings, folder), progress)
    sw, steps_full = result.invasion.sw, result.invasion.steps_full
    entry = result.summary["entry"]
    # The entry pressure and the last step each get a frame, however little they add.
    needed = np.flatnonzero(np.isin(sw, [sw[-1], entry["sw"] if entry else 1]))
    frames = [0, *steps_apart(sw, SW_BETWEEN_FRAMES, also=needed)]
    stride = math.ceil((len(frames) * steps_full.size / SEQUENCE_BYTES) ** (1 / 3))
    # A voxel holds for how many steps it is full, so the more it holds, the earlier its frame.
    first_frame = np.append(0, np.searchsorted(frames, np.arange(len(sw)))[::-1]).astype(np.uint8)
    shown = first_frame[steps_full[::stride, ::stride, ::stride]]
    write_nrrd(folder / FRAMES, shown, np.eye(4), compress=False)
    return {
        "summary": result.summary,
        "curve": as_lists(result.curve),
        "sizes": as_lists(result.sizes),
        "lab": as_lists(result.lab) if result.lab else None,
        "frames": frames,
        "stride": stride,
        "start": [part.start for part in result.space.box],
    }


def export(folder: Path, progress: Progress, settings: SettingsTable, out: str) -> None:
    """Write what the command does to the folder `out`, with the image that repeats the run."""
    chosen = from_table(DrainageSettings, settings, folder)
    (image,) = filter(None, [chosen.image])
    moved = relocated(chosen, folder, Path(out))
    with claimed_for_export(out, "drainage", chosen, folder):
        result = analyse_drainage(chosen, progress)
        write_drainage(replace(result, settings=moved), Path(out), progress, [image])
