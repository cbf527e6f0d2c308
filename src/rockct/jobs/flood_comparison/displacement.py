"""The part of a flood that is compared: its last unbroken run of stages that displace oil."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import dropwhile, takewhile

from rockct.flood.schedule import Injection, entered_ml
from rockct.flood.side_by_side import RecoveryPoint
from rockct.jobs.flood_comparison.stored import StoredFlood, StoredScan


@dataclass(frozen=True)
class Displacement:
    """The stages and scans of a flood that a comparison uses.

    `numbers` are those of its stages in the flood, from 1, and `scans` those taken in them.
    """

    numbers: list[int]
    injections: list[Injection]
    scans: list[StoredScan]
    pore_ml: float | None

    def pore_volumes(self, minutes: float | None) -> float | None:
        """The pore volumes injected from its start until a time on the flood's clock."""
        if minutes is None or not self.injections or minutes < self.injections[0].start_minutes:
            return None
        volume_ml = entered_ml(self.injections, minutes)
        return volume_ml / self.pore_ml if volume_ml is not None and self.pore_ml else None

    def stage_pore_volumes(self, number: int) -> float | None:
        """The pore volumes injected in one stage. The last is counted up to its last scan."""
        times = [*(each.start_minutes for each in self.injections), self.scans[-1].minutes]
        place = self.numbers.index(number)
        before, after = self.pore_volumes(times[place]), self.pore_volumes(times[place + 1])
        return None if before is None or after is None else after - before

    def point(self, scan: StoredScan, recovery_percent: float) -> RecoveryPoint:
        return RecoveryPoint(
            minutes=scan.minutes - self.injections[0].start_minutes,
            pore_volumes=self.pore_volumes(scan.minutes),
            recovery_percent=recovery_percent,
            recovery_percent_error=scan.recovery_percent_error,
            stage=scan.stage,
        )


def last_displacement(
    stored: StoredFlood, injections: Sequence[Injection], displaces: Sequence[bool]
) -> Displacement:
    """Find the flood's last unbroken run of stages that displace oil.

    It ends with the last displacing stage that was scanned, and is empty if there is none.

    A pause or a soak within it, or scanned after it, is part of it, as in the flood's recovery.
    """

    def is_displacing(number: int) -> bool:
        return number > 0 and displaces[number - 1]

    def goes_on(number: int) -> bool:
        return is_displacing(number) or injections[number - 1].is_pause

    scanned = {scan.stage for scan in stored.scans}
    last = max(filter(is_displacing, scanned), default=0)
    after = takewhile(goes_on, range(last + 1, len(injections) + 1)) if last else ()
    last = max(scanned.intersection(after), default=last)
    run = sorted(takewhile(goes_on, range(last, 0, -1)))
    numbers = list(dropwhile(lambda number: not is_displacing(number), run))
    return Displacement(
        numbers,
        [injections[number - 1] for number in numbers],
        [scan for scan in stored.scans if scan.stage in numbers],
        stored.summary["pore_ml"],
    )
