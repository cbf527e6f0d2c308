"""Choose the stages of a flood that one fit can take, and say what enters the plug in them."""

import re
from dataclasses import dataclass, replace

from rockct.errors import InputError
from rockct.jobs.relperm.case import Account
from rockct.jobs.relperm.settings import FluidPairName
from rockct.relperm.experiment import RateStage
from rockct.words import listed

CLEAR_CHANGE = 0.02
"""A stage that moves the saturation less than this has no direction."""

_RATE_OR_NUMBER = re.compile(
    r"(\bat )?[\d.,]+ ?(ml|cc|cm3|ft|m) ?/ ?\w+"
    r"|(\bat )?(an? )?\b((low|medium|high)(er|est)?[ -])?(flow )?rate\b"
    r"|\b(bump( flood)?|slow(er)?|fast(er)?)\b|\s\d+$"
)


@dataclass(frozen=True, kw_only=True)
class FloodStage:
    """One stage of the flood, numbered from 1. `sw_change` is 0 where the scans do not show it."""

    number: int
    name: str
    fluid: str
    start_minutes: float
    end_minutes: float
    rate_ml_min: float | None
    wetting_fraction: float
    dead_volume_ml: float
    sw_change: float

    @property
    def is_pause(self) -> bool:
        return self.rate_ml_min == 0


def chosen_stages(
    every: list[FloodStage], fluids: FluidPairName, numbers: tuple[int, ...], account: Account
) -> list[FloodStage]:
    """The stages with these numbers, or else those of the first displacement."""
    offered = listed((f"{stage.number} ({stage.name})" for stage in every), None)
    if not set(numbers) <= {stage.number for stage in every}:
        raise InputError(f"flood_stages must be among the flood's stages: {offered}.")
    chosen = [every[number - 1] for number in numbers] or _first_displacement(every, fluids)
    if not chosen:
        raise InputError(f"The scans show no displacement of {fluids} in the stages {offered}.")
    if third := [stage for stage in chosen if not _is_of_pair(stage, fluids)]:
        raise InputError(
            f"Stage {third[0].number} injects a third fluid, and a fit has two. Choose others "
            f"with flood_stages, from {offered}."
        )
    taken = listed((f"{stage.number} ({stage.name})" for stage in chosen), None)
    account.notes.append(f"The stages fitted are {taken}.")
    if not numbers and len(chosen) < len(every):
        account.warnings.append(
            f"A fit has one direction and one pair of fluids, so of the stages {offered} it took "
            f"{taken}. Choose others with flood_stages."
        )
    pumped = [stage for stage in chosen if not stage.is_pause]
    if any(map(_is_other_agent, pumped, pumped[1:])):
        account.warnings.append(
            f"The stages {taken} are fitted with one viscosity and one set of curves. That is "
            "wrong if their agents differ."
        )
    return chosen


def _is_of_pair(stage: FloodStage, fluids: FluidPairName) -> bool:
    """Whether a stage injects no third fluid. A gas in the place of oil may be called either."""
    return stage.is_pause or fluids != "oil-water" or stage.fluid != "gas"


def agent_words(stage_name: str) -> str:
    """A stage's name without its rate or its number, so that '500 ppm' still tells two apart."""
    return " ".join(re.findall(r"\w+", _RATE_OR_NUMBER.sub(" ", stage_name.lower())))


def _is_other_agent(one: FloodStage, later: FloodStage) -> bool:
    """Whether the agent changes. A steady flood's steps are of one, whatever their names."""
    agents = {agent_words(stage.name) for stage in (one, later)} - {""}
    return len(agents) > 1 and one.wetting_fraction == later.wetting_fraction


def _first_displacement(every: list[FloodStage], fluids: FluidPairName) -> list[FloodStage]:
    """The first agent that displaces oil, or else the first drainage, with all its rates."""
    usable = [stage for stage in every if _is_of_pair(stage, fluids) and not stage.is_pause]
    for sign in (1, -1) if fluids == "oil-water" else (-1, 1):
        moving = [stage for stage in usable if sign * stage.sw_change > CLEAR_CHANGE]
        if not moving:
            continue
        last = moving[0]
        for stage in every[last.number :]:
            if stage.is_pause:
                continue
            turns_back = sign * (stage.wetting_fraction - last.wetting_fraction) < 0
            if stage not in usable or turns_back or _is_other_agent(last, stage):
                break
            last = stage
        return every[moving[0].number - 1 : last.number]
    return []


def inlet_schedule(
    chosen: list[FloodStage], every: list[FloodStage], account: Account
) -> tuple[RateStage, ...]:
    """What enters the plug: a new fluid arrives only when the line before the inlet is swept."""
    earlier = [stage for stage in every[: chosen[0].number - 1] if not stage.is_pause]
    in_line = earlier[-1].wetting_fraction if earlier else None
    stages: list[RateStage] = []
    for stage in chosen:
        if stage.rate_ml_min is None:
            raise InputError(
                f"Stage {stage.number} of the flood has no rate. Give rate_ml_min in its "
                "[[injection]] and run the flood again, or give [[stages]] in the case file."
            )
        whole = RateStage(
            stage.start_minutes, stage.end_minutes, stage.rate_ml_min, stage.wetting_fraction
        )
        if stage.rate_ml_min and stage.dead_volume_ml and in_line != stage.wetting_fraction:
            delay_minutes = stage.dead_volume_ml / stage.rate_ml_min
            arrival = min(stage.start_minutes + delay_minutes, stage.end_minutes)
            account.notes.append(
                f"The dead volume delays the fluid of stage {stage.number} until minute "
                f"{arrival:.4g}."
            )
            if stages and in_line is not None:
                stages.append(replace(whole, end_minutes=arrival, water_fraction=in_line))
            whole = replace(whole, start_minutes=arrival)
        if whole.end_minutes > whole.start_minutes:
            stages.append(whole)
        in_line = in_line if stage.is_pause else stage.wetting_fraction
    if not any(stage.rate_ml_min for stage in stages):
        raise InputError("No fluid enters the plug in the stages chosen. Check flood_stages.")
    return tuple(stages)
