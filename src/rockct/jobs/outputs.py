"""The names of each job's files, so that a folder can be refused before any work is done."""

import glob
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import wraps
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar, cast

from rockct.io.results import check_folder, holding
from rockct.io.settings import SETTINGS_FILE, paths_in

Run = TypeVar("Run", bound=Callable[..., Any])

_CORE_LOG = "log.csv log.las log.png crossplot.png lithotypes.toml"
_PORE_SPACE = "segmentation.png pore-sizes.png pore-sizes.csv"
_NUMBER = "[0-9][0-9][0-9]"
NAMES = {
    "static": f"{_CORE_LOG} rods.png",
    "well": f"{_CORE_LOG} plugs.csv log-regular.las",
    "profile": "profile.toml standards.csv errors.png cups.png",
    "correction": "correction.toml rocks.csv lines.png",
    "water-check": "water-[0-9].png",
    "flood": "series.csv profiles.csv porosity.png plug.png",
    "relperm": "curves.csv curves.png capillary-pressure.png match-history.png match-profiles.png "
    "match-pressure.csv match-profiles.csv match-production.csv s[wg]of-metric.inc "
    "s[wg]of-field.inc",
    "compare-floods": "floods.csv stages.csv recovery.csv differences.csv recovery.png "
    "figures.png agents.png",
    "segment": f"{_PORE_SPACE} pores.nrrd",
    "permeability": f"{_PORE_SPACE} permeability.csv flow.png convergence.png tensor.png "
    "subvolumes.png",
    "drainage": f"{_PORE_SPACE} drainage.csv sizes.csv capillary-pressure.png sizes.png",
    "thin-section": f"images.csv samples.csv pores.csv pore-sizes.png {_NUMBER}-*-pores.png "
    f"{_NUMBER}-*-overlay.jpg",
    "well-log": "log.csv log.las log.png sands.csv",
    "compare": "statistics.csv pairs.csv depths.png distributions.png pair-[0-9].png",
}
"""The files of each job, as patterns with spaces between them. DualCal's log is not here: its
name comes from the scan, and is checked last."""
NAMES_BY_SETTING = {
    ("static", "maps"): "regions.nrrd rhob.nrrd zeff.nrrd pef.nrrd",
    ("static", "plugs"): "anchor.csv anchor.png",
    ("well", "plugs"): "anchor.csv anchor.png",
    ("compare", "zones"): "zone-statistics.csv zone-pairs.csv zones.png",
    ("flood", "scans"): "profiles.png history.png sections.png channels.png end-effect.png "
    "tongue.png",
    ("flood", "cleaned"): "cleaning.csv cleaning.png",
    ("flood", "maps"): f"porosity.nrrd porosity-sd.nrrd s[ow]-{_NUMBER}.nrrd so-{_NUMBER}-sd.nrrd "
    "porosity-change.nrrd porosity-change-sd.nrrd",
    ("drainage", "flows"): "relative-permeability.png",
    ("drainage", "lab_curve"): "laboratory.csv",
    ("drainage", "maps"): "filling-pressure.nrrd",
    ("permeability", "fields"): "velocity-[xyz].nrrd pressure-[xyz].nrrd",
}
"""The files that a job writes only when a setting is given."""
NAMES_FROM_IMAGES = "plugs.csv surface.png regions.png"
"""A core log from a table, which takes no time, has neither figure and may have no plugs."""


def patterns_of(job: str, settings: Any) -> list[str]:
    """The files that a job may write with these settings, besides its summary."""
    names = [SETTINGS_FILE, "report.html", NAMES[job]]
    for (owner, setting), more in NAMES_BY_SETTING.items():
        if owner == job and getattr(settings, setting, None):
            names.append(more)
    if job == "static":
        from rockct.jobs.static.scans import is_table

        if not (settings and is_table(settings.inputs, settings)):
            names.append(NAMES_FROM_IMAGES)
    return " ".join(names).split()


@contextmanager
def claimed(out: Path, job: str, settings: Any, also: Iterable[str] = ()) -> Iterator[None]:
    """Hold the folder for a run, or refuse it if the results or `also` have no room there."""
    with holding(out):
        check_folder(out, job, settings, [*patterns_of(job, settings), *map(glob.escape, also)])
        yield


def claimed_for_export(
    out: str, job: str, settings: Any, work: Path, also: Iterable[str] = ()
) -> AbstractContextManager[None]:
    """Claim a folder for an export from Slicer.

    The inputs that were saved from the scene to the folder `work` go with the results.
    """
    saved = [path.name for path in paths_in(settings) if path.parent == work]
    return claimed(Path(out), job, settings, [*saved, *also])


def claims_out(job: str) -> Callable[[Run], Run]:
    """Make a function of `settings` and `out` claim its folder before it starts."""

    def decorate(run: Run) -> Run:
        @wraps(run)
        def claiming(settings: Any, out: str | PathLike[str], *more: Any, **named: Any) -> Any:
            with claimed(Path(out), job, settings):
                return run(settings, out, *more, **named)

        return cast(Run, claiming)

    return decorate
