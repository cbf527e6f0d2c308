"""Tell whether two floods differ by more than the errors of their measurements."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

Verdict = Literal["differs", "within errors", "errors unknown"]


@dataclass(frozen=True)
class Quantity:
    """A value with its 95 % half-width. Either is None where it is not known."""

    value: float | None = None
    error: float | None = None


@dataclass(frozen=True, kw_only=True)
class RecoveryPoint:
    """One scan. Time and pore volumes count from the start of the displacement."""

    minutes: float
    pore_volumes: float | None
    recovery_percent: float
    recovery_percent_error: float | None
    stage: int
    """The number of the flood's own stage, from 1."""


@dataclass(frozen=True, kw_only=True)
class AgentStage:
    """A stage of the displacement. Its extra oil is in per cent of the oil first in place."""

    number: int
    name: str
    agent: str
    """The name less the rate or number that tells an agent's repeated stages apart."""
    pore_volumes: float | None
    oil_won_ml: float | None
    extra_recovery_percent: Quantity


class _Reading(NamedTuple):
    pore_volumes: float
    percent: float
    error: float | None


@dataclass(frozen=True, kw_only=True)
class FloodOutcome:
    """What one flood achieved. Where gas is displaced, it stands in the place of oil."""

    name: str
    displaced_fluid: str
    porosity: Quantity
    initial_oil: Quantity
    residual_oil: Quantity
    plateau_residual_oil: float | None
    breakthrough_pore_volumes: float | None
    points: tuple[RecoveryPoint, ...]
    stages: tuple[AgentStage, ...]

    @property
    def recovery_percent(self) -> Quantity:
        """The recovery at the last scan that has one."""
        if not self.points:
            return Quantity()
        return Quantity(self.points[-1].recovery_percent, self.points[-1].recovery_percent_error)

    @property
    def pore_volumes(self) -> float | None:
        """The pore volumes injected by the last scan that has a recovery."""
        return self.points[-1].pore_volumes if self.points else None

    @property
    def breakthrough(self) -> Quantity:
        """The pore volumes at breakthrough. Its error reaches to the scans on either side."""
        at = self.breakthrough_pore_volumes
        if at is None:
            return Quantity()
        scans = [point.pore_volumes for point in self.points if point.pore_volumes is not None]
        after = [each for each in scans if each > at or math.isclose(each, at, rel_tol=1e-6)]
        if not after:
            return Quantity(at)
        before = max((each for each in scans if each < min(after)), default=0.0)
        return Quantity(at, max(at - before, min(after) - at))

    def recovery_at(self, pore_volumes: float) -> Quantity:
        """The recovery in per cent after so much injection, read off the line between two scans.

        The true curve may stray from that line, and the most that it can is added to the error:
        it never falls, and no more oil comes out than fluid goes in.
        """
        scans = [
            _Reading(point.pore_volumes, point.recovery_percent, point.recovery_percent_error)
            for point in self.points
            if point.pore_volumes is not None
        ]
        curve = [_Reading(0.0, 0.0, 0.0), *scans]
        low = [each for each in curve if each.pore_volumes <= pore_volumes][-1]
        if low.pore_volumes == pore_volumes:
            return Quantity(low.percent, low.error)
        high = next((each for each in curve if each.pore_volumes > pore_volumes), None)
        if high is None:
            return Quantity()
        since, until = pore_volumes - low.pore_volumes, high.pore_volumes - pore_volumes
        slope = (high.percent - low.percent) / (since + until)
        value = low.percent + slope * since
        if low.error is None or high.error is None:
            return Quantity(value)
        steepest = max(slope, 100 / self.initial_oil.value if self.initial_oil.value else math.inf)
        least = max(low.percent, high.percent - steepest * until)
        most = min(high.percent, low.percent + steepest * since)
        stray = max(abs(value - least), abs(most - value))
        return Quantity(value, max(low.error, high.error) + stray)

    def extra_recovery_by(self, agent: str) -> Quantity:
        """Add up what one agent won in all its stages. Their errors are related, and add too."""
        parts = [
            stage.extra_recovery_percent
            for stage in self.stages
            if stage.agent.casefold() == agent.casefold()
        ]
        return Quantity(
            sum_if_known([part.value for part in parts]),
            sum_if_known([part.error for part in parts]),
        )


@dataclass(frozen=True, kw_only=True)
class Difference:
    """The second flood's value less the first's, with the 95 % half-width of that."""

    quantity: str
    value: float
    error: float | None
    agent: str = ""
    at_pore_volumes: float | None = None

    @property
    def verdict(self) -> Verdict:
        if self.error is None:
            return "errors unknown"
        return "differs" if abs(self.value) > self.error else "within errors"


def agent_of(name: str, names: list[str]) -> str:
    """A stage's name less the rate or the number by which `stage_names` tells repeats apart.

    `names` are those of all the flood's stages. "CO2 2" is a repeat only if there is a "CO2 1".
    """
    if by_rate := re.fullmatch(r"(.+) at \S+ ml/min", name):
        return by_rate[1]
    stem, _, number = name.rpartition(" ")
    return stem if number.isdigit() and {f"{stem} 1", f"{stem} 2"} <= set(names) else name


def sum_if_known(values: list[float | None]) -> float | None:
    """Add the values, or give None if there are none or any is missing."""
    known = [value for value in values if value is not None]
    return sum(known) if known and len(known) == len(values) else None


def differences(first: FloodOutcome, second: FloodOutcome) -> Iterator[Difference]:
    """Each figure that both floods have. Their errors are taken to be independent."""
    yield from _difference("porosity", first.porosity, second.porosity)
    if first.displaced_fluid != second.displaced_fluid:
        return
    yield from _difference("initial_oil", first.initial_oil, second.initial_oil)
    yield from _difference("residual_oil", first.residual_oil, second.residual_oil)
    yield from _difference("breakthrough_pore_volumes", first.breakthrough, second.breakthrough)
    yield from _difference("recovery_percent", first.recovery_percent, second.recovery_percent)
    if first.pore_volumes and second.pore_volumes:
        shared = min(first.pore_volumes, second.pore_volumes)
        yield from _difference(
            "recovery_percent_at_equal_volume",
            first.recovery_at(shared),
            second.recovery_at(shared),
            at_pore_volumes=shared,
        )
    if max(len(first.stages), len(second.stages)) > 1:
        for agent in {stage.agent.casefold(): stage.agent for stage in first.stages}.values():
            won = first.extra_recovery_by(agent), second.extra_recovery_by(agent)
            yield from _difference("extra_recovery_percent", *won, agent=agent)


def _difference(
    quantity: str,
    first: Quantity,
    second: Quantity,
    *,
    agent: str = "",
    at_pore_volumes: float | None = None,
) -> Iterator[Difference]:
    if first.value is None or second.value is None:
        return
    error = None
    if first.error is not None and second.error is not None:
        error = math.hypot(first.error, second.error)
    yield Difference(
        quantity=quantity,
        value=second.value - first.value,
        error=error,
        agent=agent,
        at_pore_volumes=at_pore_volumes,
    )
