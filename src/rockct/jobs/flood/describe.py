"""A flood's result in a few lines, for the command and the panel.

A summary that an earlier version stored in a scene lacks the newer keys, hence each `get`.
"""

from collections.abc import Iterator

from rockct.jobs.flood.summary_types import FloodSummary, StageSummary


def describe_flood(summary: FloodSummary) -> Iterator[str]:
    """The result in a few lines. A figure after "+/-" is a 95 % half-width."""
    yield _plug_line(summary)
    if headline := ", ".join(_headline(summary)):
        yield headline[0].upper() + headline[1:]
    if len(summary["stages"]) > 1:
        for stage in summary["stages"]:
            if stage.get("displaces"):
                yield f"  {stage['name']}: {_stage_line(stage, summary['displaced_fluid'])}"
    if repeated := [scan for scan in summary["scans"] if scan.get("repeats", 1) > 1]:
        count = sum(scan["repeats"] for scan in repeated)
        yield f"{count} repeated scans were averaged into {len(repeated)}"
    if cleaning := summary.get("cleaning"):
        change = with_error(
            cleaning["porosity_change"], cleaning["porosity_change_error"], 4, is_signed=True
        )
        yield f"After cleaning: {cleaning['verdict']}; porosity changed by {change}"


def _plug_line(summary: FloodSummary) -> str:
    plug = f"a plug of {summary['diameter_mm']:.1f} x {summary['length_mm']:.1f} mm"
    if summary["porosity"] is None or summary["pore_ml"] is None:
        return f"Porosity is not known without the fluids' CT numbers; {plug}"
    porosity = with_error(summary["porosity"], summary.get("porosity_error"), 4)
    pore_ml = with_error(summary["pore_ml"], summary.get("pore_ml_error"), 2)
    source = " (the laboratory's)" if summary.get("porosity_from") == "laboratory" else ""
    return f"Porosity {porosity}{source}; pore volume {pore_ml} ml in {plug}"


def _headline(summary: FloodSummary) -> Iterator[str]:
    if (recovery := summary["recovery_percent"]) is not None:
        text = f"recovery {with_error(recovery, summary.get('recovery_percent_error'), 1)} %"
        if (until := summary.get("recovery_known_until_minutes")) is not None:
            text += f" by {until:g} min and not known after"
        yield text
    if summary["breakthrough_minutes"] is not None:
        yield f"breakthrough at {summary['breakthrough_minutes']:.1f} min"
    if (water := summary["irreducible_water"]) is not None:
        yield f"irreducible water {with_error(water, summary.get('irreducible_water_error'), 3)}"
    if (residual := summary["residual_oil"]) is not None:
        shown = with_error(residual, summary.get("residual_oil_error"), 3)
        if (plateau := summary.get("plateau_residual_oil")) is not None:
            shown += f" ({plateau:.3f} on the plateau)"
        yield f"residual {summary['displaced_fluid']} {shown}"
    elif (last_so := summary.get("last_so")) is not None:
        shown = with_error(last_so, summary.get("last_so_error"), 3)
        yield f"last {summary['displaced_fluid']} saturation {shown}"


def _stage_line(stage: StageSummary, fluid: str) -> str:
    extra, own = stage["extra_recovery_percent"], stage["stage_recovery_percent"]
    if extra is None:
        return "not measured"
    text = (
        f"{with_error(extra, stage['extra_recovery_percent_error'], 1)} % of the {fluid} in place"
    )
    if stage["oil_won_ml"] is not None:
        text = f"{stage['oil_won_ml']:.2f} ml, {text}"
    return f"won {text}" if own is None else f"won {text} ({own:.1f} % of what it found)"


def with_error(value: float, error: float | None, decimals: int, *, is_signed: bool = False) -> str:
    """A figure with its error, if that is known, as in "0.25 +/- 0.02"."""
    text = f"{value:+z.{decimals}f}" if is_signed else f"{value:.{decimals}f}"
    if error is None:
        return text
    # An error that rounds to nothing would claim an exact figure.
    return f"{text} +/- {max(error, 10**-decimals):.{decimals}f}"
