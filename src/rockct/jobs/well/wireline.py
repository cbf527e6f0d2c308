"""The wireline curves that can be laid over a core log."""

from dataclasses import dataclass
from pathlib import Path

from rockct.errors import InputError
from rockct.io.account import InputRead
from rockct.io.choices import chosen_with
from rockct.io.logs import read_log
from rockct.jobs.porosity.curves import account_of, find_curve, usefulness
from rockct.report.log_tracks import Overlay
from rockct.units import DepthUnit


@dataclass(frozen=True, eq=False)
class Wireline:
    """A wireline log to lay over a core's.

    `curves` are density and PEF, under the core log's names for them.
    """

    curves: dict[str, Overlay]
    account: InputRead
    warnings: list[str]


def read_wireline(path: Path, unit: DepthUnit) -> Wireline:
    """Read a wireline log's density and PEF, with depths in the core log's unit."""
    with chosen_with(None):
        log = read_log(path, continuous=True, prefer=usefulness)
    if not log.depth_unit:
        raise InputError(
            f"{path} does not say whether its depths are feet or metres. Add the unit, as in "
            "DEPT.M in LAS, or 'depth (m)' in a table's heading."
        )
    log, faults = log.in_unit(unit), list[str]()
    found = {
        kind: curve for kind in ("rhob", "pef") if (curve := find_curve(log, kind, None, faults))
    }
    if not found:
        cause = f"{path} has no density or PEF curve under a usual name, such as RHOB."
        raise InputError(" ".join([cause, *faults]))
    return Wireline(
        {kind: Overlay((log.top + log.base) / 2, curve.values) for kind, curve in found.items()},
        log.input_read(*account_of(found)),
        [*log.warnings, *faults],
    )
