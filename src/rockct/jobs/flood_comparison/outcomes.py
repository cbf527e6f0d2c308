"""What a flood achieved, from its stored results, whichever release wrote them."""

from typing import cast

from rockct.flood.schedule import Injection, stage_names
from rockct.flood.side_by_side import AgentStage, FloodOutcome, Quantity, agent_of
from rockct.jobs.flood_comparison.displacement import last_displacement
from rockct.jobs.flood_comparison.earlier import EarlierStage, earlier_injections
from rockct.jobs.flood_comparison.stored import StoredFlood

LEAST_INITIAL_OIL = 0.05
"""No recovery is counted from less oil, of which a share would be mostly noise."""


def outcome_of(name: str, stored: StoredFlood) -> FloodOutcome:
    """The figures of the flood's last displacement, under the name that the comparison uses."""
    if stored.restarts_at_each_stage:
        return _earlier_outcome(name, stored)
    summary, stages = stored.summary, stored.summary["stages"]
    injections = [
        Injection(
            fluid=stage["fluid"],
            rate_ml_min=stage["rate_ml_min"],
            start_minutes=stage["start_minutes"],
            dead_volume_ml=stage["dead_volume_ml"],
        )
        for stage in stages
    ]
    run = last_displacement(stored, injections, [stage["displaces"] for stage in stages])
    chosen = {number: stages[number - 1] for number in run.numbers}
    names = [stage["name"] for stage in stages]
    return FloodOutcome(
        name=name,
        displaced_fluid=summary["displaced_fluid"],
        porosity=Quantity(summary["porosity"], summary["porosity_error"] or None),
        initial_oil=Quantity(summary["initial_oil"], _initial_oil_error(stored)),
        residual_oil=Quantity(summary["residual_oil"], summary["residual_oil_error"]),
        plateau_residual_oil=summary["plateau_residual_oil"],
        breakthrough_pore_volumes=run.pore_volumes(summary["breakthrough_minutes"]),
        points=tuple(
            run.point(scan, scan.recovery_percent)
            for scan in run.scans
            if scan.recovery_percent is not None
        ),
        stages=tuple(
            AgentStage(
                number=number,
                name=stage["name"],
                agent=agent_of(stage["name"], names),
                pore_volumes=run.stage_pore_volumes(number),
                oil_won_ml=stage["oil_won_ml"],
                extra_recovery_percent=Quantity(
                    stage["extra_recovery_percent"], stage["extra_recovery_percent_error"]
                ),
            )
            for number, stage in chosen.items()
        ),
    )


def _initial_oil_error(stored: StoredFlood) -> float | None:
    """The error of the scan from which recovery is counted, which is found by its saturation."""
    initial_so = stored.summary["initial_oil"]
    scans = [scan for scan in stored.scans if scan.mean_so is not None]
    if initial_so is None or not scans:
        return None
    return min(scans, key=lambda scan: abs((scan.mean_so or 0.0) - initial_so)).mean_so_error


def _earlier_outcome(name: str, stored: StoredFlood) -> FloodOutcome:
    """Count recovery anew from the mean saturations. Only water displaced in those releases."""
    summary, stages = stored.summary, cast(list[EarlierStage], stored.summary["stages"])
    injections = earlier_injections(stored.folder, stages, stored.scans)
    run = last_displacement(stored, injections, [each.fluid == "water" for each in injections])
    first = stages[run.numbers[0] - 1] if run.numbers else None
    points, agent_stages = [], []
    if first and first["start_so"] > LEAST_INITIAL_OIL:
        initial_so, names = first["start_so"], stage_names(injections)
        points = [
            run.point(scan, 100 * (initial_so - scan.mean_so) / initial_so)
            for scan in run.scans
            if scan.mean_so is not None
        ]
        for number in run.numbers:
            won = stages[number - 1]["start_so"] - stages[number - 1]["end_so"]
            is_scanned = any(scan.stage == number for scan in run.scans)
            agent_stages.append(
                AgentStage(
                    number=number,
                    name=names[number - 1],
                    agent="water",
                    pore_volumes=run.stage_pore_volumes(number),
                    oil_won_ml=won * run.pore_ml if is_scanned and run.pore_ml else None,
                    extra_recovery_percent=Quantity(100 * won / initial_so if is_scanned else None),
                )
            )
    return FloodOutcome(
        name=name,
        displaced_fluid=summary["displaced_fluid"],
        porosity=Quantity(summary["porosity"]),
        initial_oil=Quantity(first["start_so"] if first else None),
        residual_oil=Quantity(summary["residual_oil"]),
        plateau_residual_oil=None,
        breakthrough_pore_volumes=run.pore_volumes(
            first["breakthrough_minutes"] if first else None
        ),
        points=tuple(points),
        stages=tuple(agent_stages),
    )
