"""What the pumps did: each stage's fluid and rate, and the volume injected by a given time."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from rockct.declaration import required, setting
from rockct.errors import InputError

Fluid = Literal["water", "oil", "gas"]
IMBALANCE, IMBALANCE_PORE_VOLUMES = 0.1, 0.02
"""Two volumes disagree if they differ by this share, and by this much of the pores."""


@dataclass(frozen=True, kw_only=True)
class Injection:
    """One stage of a flood, which lasts until the next starts."""

    fluid: Fluid = field(metadata=required("What is injected."))
    rate_ml_min: float | None = setting(
        None,
        "The rate of all that is injected. A rate of 0 is a pause.",
        unit="mL/min",
        default_words="not known",
    )
    start_minutes: float = setting(
        0.0, "When the stage starts, on the clock of the timed scans.", unit="minutes"
    )
    dead_volume_ml: float = setting(
        0.0, "The volume that the fluid passes before it reaches the plug.", unit="mL"
    )
    name: str = setting(
        "", "The agent's name, such as polymer or CO2.", default_words="what is injected"
    )
    water_fraction: float | None = setting(
        None, "Water's share of the rate, if it is injected with the other fluid.", unit="fraction"
    )

    def __post_init__(self) -> None:
        if self.water_fraction is not None and not 0 <= self.water_fraction <= 1:
            raise InputError(f"water_fraction must be from 0 to 1, not {self.water_fraction:g}.")

    @property
    def water_share(self) -> float:
        """Water's share of what is injected, whether or not `water_fraction` is given."""
        if self.water_fraction is not None:
            return self.water_fraction
        return 1.0 if self.fluid == "water" else 0.0

    @property
    def is_pause(self) -> bool:
        return self.rate_ml_min == 0

    @property
    def is_mixed(self) -> bool:
        """Whether two fluids are injected together."""
        return 0 < self.water_share < 1

    @property
    def brings_gas(self) -> bool:
        return self.fluid == "gas" and self.water_share < 1 and not self.is_pause

    @property
    def entry_minutes(self) -> float:
        """When its fluid has passed the dead volume and reaches the plug."""
        delay = self.dead_volume_ml / self.rate_ml_min if self.rate_ml_min else 0.0
        return self.start_minutes + delay


def stage_names(injections: Sequence[Injection]) -> list[str]:
    """A different name for each stage: its own, or else what it injects.

    Stages of one name are told apart by their rates if those all differ, and else by numbers.
    """
    given = [each.name.strip() or _what_is_injected(each) for each in injections]
    plain = []
    for name, injection in zip(given, injections, strict=True):
        rates = [
            each.rate_ml_min for each, other in zip(injections, given, strict=True) if other == name
        ]
        rates_differ = len(rates) > 1 and None not in rates and len(set(rates)) == len(rates)
        plain.append(f"{name} at {injection.rate_ml_min:g} ml/min" if rates_differ else name)
    return [
        f"{name} {plain[: index + 1].count(name)}" if plain.count(name) > 1 else name
        for index, name in enumerate(plain)
    ]


def entered_ml(injections: Sequence[Injection], minutes: float) -> float | None:
    """The volume that these consecutive stages have put into the plug; None if a rate is missing.

    Only the first dead volume is taken off. While a later one is crossed, the fluid that the stage
    before left in the line goes on entering.
    """
    ends = [*(each.start_minutes for each in injections[1:]), minutes]
    pumped_ml = 0.0
    for number, (injection, end) in enumerate(zip(injections, ends, strict=True)):
        if number and injection.start_minutes >= minutes:
            break
        if injection.rate_ml_min is None:
            return None
        pumped_ml += injection.rate_ml_min * (min(end, minutes) - injection.start_minutes)
    return max(0.0, pumped_ml - injections[0].dead_volume_ml)


def volumes_disagree(found_ml: float, expected_ml: float, pore_ml: float) -> bool:
    """Whether two measures of one volume differ by more than pumps and scans usually do."""
    allowed_ml = max(IMBALANCE * expected_ml, IMBALANCE_PORE_VOLUMES * pore_ml)
    return abs(found_ml - expected_ml) > allowed_ml


def _what_is_injected(injection: Injection) -> str:
    if injection.is_pause:
        return "pause"
    if injection.water_fraction is None:
        return injection.fluid
    return f"{100 * injection.water_fraction:g} % water"
