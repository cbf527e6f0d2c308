"""A core log's summary in a few lines, for the command and the panel."""

from collections.abc import Iterator
from typing import cast

from rockct.io.cells import counted
from rockct.jobs.static.anchored import describe_anchor
from rockct.jobs.static.basis import describe_basis
from rockct.jobs.static.on_profile import describe_drift
from rockct.jobs.static.registration_summary import describe_registration
from rockct.jobs.static.rod_summary import describe_hardening
from rockct.jobs.static.summary import LogSummary, StaticSummary
from rockct.jobs.well.summary import WellSummary


def describe_log(summary: LogSummary) -> Iterator[str]:
    """A core log's result in a few lines: what it rests on, and then what it reads."""
    heading, *rest = describe(summary)
    yield heading
    yield from describe_basis(summary)
    if anchor := summary.get("anchor"):
        yield describe_anchor(anchor)
    yield from rest
    yield from _rock(summary)


def describe(summary: LogSummary) -> Iterator[str]:
    """What a section's or a well's log reads. A summary of format 1 lacks the later keys."""
    yield (
        f"{summary['section']}: {summary['top']:.3f} to {summary['base']:.3f} "
        f"{summary['depth_unit']}, "
        f"rock in {summary['slices_with_rock']} of {summary['slices']} slices"
    )
    if "sections" in summary:
        yield _sections(cast(WellSummary, summary))
    else:
        yield from _scans(cast(StaticSummary, summary))
    means = summary["mean"]
    shown = (
        style.format(value)
        for value, style in (
            (means["ct_hu"], "CT number {:.0f} HU"),
            (means["rhob"], "density {:.3f} g/cm3"),
            (means["pef"], "PEF {:.2f}"),
            (means["zeff"], "Zeff {:.2f}"),
            (means["porosity"], "porosity {:.1%}"),
        )
        if value is not None
    )
    clipped = summary.get("clipped_left_out")
    without = f", without {counted(clipped, 'clipped slice')}" if clipped else ""
    yield f"Mean {', '.join(shown)}{without}"


def _rock(summary: LogSummary) -> Iterator[str]:
    rocks = []
    for rock in summary["lithologies"]:
        others = f" (could be {', '.join(rock['could_be'])})" if rock.get("could_be") else ""
        rocks.append(f"{rock['name']} {rock['slices'] / summary['slices_with_rock']:.0%}{others}")
    if clipped := summary.get("clipped_left_out"):
        rocks.append(f"clipped, and so unknown, {clipped / summary['slices_with_rock']:.0%}")
    if rocks:
        yield f"Lithology: {'; '.join(rocks)}"
    if (share := summary["mean"].get("mineral_share")) is not None:
        shares = zip(summary["minerals"], (share, 1 - share), strict=False)
        yield f"Solid, on average: {', '.join(f'{name} {part:.0%}' for name, part in shares)}"


def _scans(summary: StaticSummary) -> Iterator[str]:
    if registration := summary.get("registration"):
        yield describe_registration(registration)
    if profile := summary.get("profile"):
        yield f"Drift: {describe_drift(profile)}"
    if rods := summary["rods"]:
        read = (f"{rod['material']} {rod['high_hu']:.0f}/{rod['low_hu']:.0f}" for rod in rods)
        yield f"Rods (high/low HU): {', '.join(read)}"
        yield f"Beam hardening: {describe_hardening(summary['beam_hardening'])}"


def _sections(summary: WellSummary) -> str:
    reused = sum(each["reused"] for each in summary["sections"])
    return (
        f"{len(summary['sections'])} sections logged ({reused} kept from before), "
        f"{len(summary['failed'])} failed"
    )
