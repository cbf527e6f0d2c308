"""Set porosities by several methods side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, permutations
from os import PathLike
from pathlib import Path

import numpy as np

from rockct.io.cells import counted
from rockct.io.results import results_draft
from rockct.io.settings import write_settings
from rockct.io.tables import by_column, plain_words, write_csv
from rockct.jobs.checks import require
from rockct.jobs.outputs import claims_out
from rockct.jobs.porosity.compare_methods import read_methods
from rockct.jobs.porosity.compare_settings import (
    TOLERANCE_MM,
    CompareSettings,
    CompareTable,
    ValueUnit,
    Zone,
)
from rockct.jobs.porosity.compare_summary import (
    CompareSummary,
    NetSandSummary,
    PairRow,
    ShiftSummary,
    ZoneSummary,
    zone_columns,
)
from rockct.porosity.comparison import (
    Method,
    Pairs,
    averaged_length,
    best_shift,
    describe,
    in_net_sand,
    pair_up,
)
from rockct.report.comparison import write_comparison_report
from rockct.rounding import shown_beyond
from rockct.units import MM_PER_DEPTH_UNIT, DepthUnit
from rockct.volume import FloatArray, Mask

__all__ = [
    "CompareSettings",
    "CompareTable",
    "Comparison",
    "ValueUnit",
    "Zone",
    "analyse_comparison",
    "describe_comparison",
    "run_compare",
]

LONGEST_LOG_STEP_MM = 200.0
"""Wireline logs are sampled every 6 inches or finer, whereas plugs are often cut every foot."""
PLUG_WORDS = frozenset({"plug", "plugs", "core", "helium", "he", "rca", "rcal"})
WIRELINE_SUFFIXES = (".las", ".dlis")
SHIFT_REACH_MM = 5000.0
"""A shift is sought as far as a driller's depths are likely to differ from a logger's."""
LEAST_PAIRS = 3
"""Two pairs always lie on a line, so a correlation needs three."""
WEAK_CORRELATION = 0.3
"""With an r below this, one method explains less than a tenth of the other's variance."""
DEPTH_ROUNDING = 1e-9
"""Depths that differ by less than this are one depth."""
AllPairs = dict[tuple[str, str], Pairs]


@dataclass(frozen=True, eq=False)
class Comparison:
    """The methods as they were compared, their paired values, and what summary.json holds."""

    methods: list[Method]
    pairs: AllPairs
    summary: CompareSummary


def analyse_comparison(settings: CompareSettings) -> Comparison:
    """Read the tables, match their methods by depth, and measure how far each two agree."""
    read = read_methods(settings)
    methods, net, warnings = read.methods, read.net, read.warnings
    require(len(methods) > 1, "There is only one method. Add a table, or choose with --columns.")
    unit_mm = MM_PER_DEPTH_UNIT[read.depth_unit or "m"]
    tolerance = TOLERANCE_MM / unit_mm if settings.tolerance is None else settings.tolerance
    shifts = list(_shifts(methods, settings.tables, tolerance, SHIFT_REACH_MM / unit_mm))
    for shift in shifts:
        if settings.apply_shift:
            methods = [_moved(method, shift) for method in methods]
            net = net and _moved(net, shift)
        warnings.append(_shift_warning(shift, read.depth_unit, is_applied=settings.apply_shift))
    net_sand = None
    if net:
        methods, net_sand = _net_only(methods, net, warnings)
    pairs = {(a.name, b.name): pair_up(a, b, tolerance) for a, b in combinations(methods, 2)}
    rows = _pair_rows(pairs, read.unit)
    zones = [_zone(zone, settings.zones, methods, pairs, read.unit) for zone in settings.zones]
    summary: CompareSummary = {
        "unit": read.unit,
        "depth_unit": read.depth_unit,
        "read_as": read.read_as,
        "statistics": [{"method": each.name, **describe(each.values)} for each in methods],
        "pairs": rows,
        "zones": zones,
        "net_sand": net_sand,
        "suggested_shifts": shifts,
        "shift_applied": settings.apply_shift and bool(shifts),
        "inputs_read": read.inputs_read,
        "warnings": [
            *warnings,
            *_pair_warnings(rows, methods),
            *_step_warnings(methods, settings.tables, read.depth_unit),
            *_zone_warnings(zones, methods, read.depth_unit or ""),
        ],
    }
    return Comparison(methods, pairs, summary)


@claims_out("compare")
def run_compare(settings: CompareSettings, out: str | PathLike[str]) -> CompareSummary:
    """Compare porosities from several methods, and write the results to the folder `out`.

    It returns what summary.json holds.
    """
    found = analyse_comparison(settings)
    summary = found.summary
    with results_draft(Path(out), "compare", settings) as draft:
        draft.summary = summary
        statistics = [{**row, "unit": summary["unit"]} for row in summary["statistics"]]
        write_csv(draft.folder / "statistics.csv", by_column(statistics))
        write_csv(draft.folder / "pairs.csv", by_column(summary["pairs"]))
        if summary["zones"]:
            write_csv(draft.folder / "zone-statistics.csv", zone_columns(summary, "statistics"))
            write_csv(draft.folder / "zone-pairs.csv", zone_columns(summary, "pairs"))
        write_settings(settings, draft.folder, Path(out), "compare")
        write_comparison_report(draft.folder, summary, summary["zones"], found.methods, found.pairs)
    return summary


def describe_comparison(summary: CompareSummary) -> Iterator[str]:
    """Tell the result in a few lines. A summary in an old scene lacks the keys read with `get`."""
    yield f"Read: {', '.join(f'{name} ({unit})' for name, unit in summary['read_as'].items())}"
    if net_sand := summary.get("net_sand"):
        yield f"In net sand only, as {net_sand['file']} marks it"
    yield from _describe_pairs(summary["pairs"], summary["unit"])
    for zone in summary.get("zones", []):
        for line in _describe_pairs(zone["pairs"], summary["unit"]):
            yield f"{zone['zone']}: {line}"


def _describe_pairs(rows: list[PairRow], unit: ValueUnit) -> Iterator[str]:
    for row in rows:
        if row["n"] >= LEAST_PAIRS:
            r = np.nan if row["r"] is None else row["r"]  # JSON has turned NaN into null
            yield (
                f"{row['a']} - {row['b']}: {row['mean_difference']:+.3g} "
                f"({row['ci_low']:.3g} to {row['ci_high']:.3g}) {unit}, "
                f"r = {r:.2f}, n = {row['n']}"
            )


def _moved(method: Method, shift: ShiftSummary) -> Method:
    return method.shifted(shift["shift"]) if method.table == shift["table"] else method


def _count(method: Method) -> int:
    return int(np.isfinite(method.values).sum())


def _net_only(
    methods: list[Method], net: Method, warnings: list[str]
) -> tuple[list[Method], NetSandSummary]:
    """Keep the values that lie in net sand. A method that has none is dropped with a warning."""
    kept = [in_net_sand(method, net) for method in methods]
    left_out = {a.name: _count(a) - _count(b) for a, b in zip(methods, kept, strict=True)}
    empty = [f"{each.name} has no value in net sand." for each in kept if not _count(each)]
    require(
        len(kept) - len(empty) > 1,
        f"{' '.join(empty)} {net.name} runs from {net.top.min():.10g} to {net.base.max():.10g}. "
        "Check the depths and their unit, or compare at all depths.",
    )
    warnings += empty
    return [each for each in kept if _count(each)], {"file": net.name, "left_out": left_out}


def _pair_rows(pairs: AllPairs, unit: ValueUnit) -> list[PairRow]:
    return [{"a": a, "b": b, **pair.statistics(), "unit": unit} for (a, b), pair in pairs.items()]


def _zone(
    zone: Zone, zones: Sequence[Zone], methods: list[Method], pairs: AllPairs, unit: ValueUnit
) -> ZoneSummary:
    """Repeat the comparison within one zone."""

    def holds(depth: FloatArray) -> Mask:
        """Which depths lie in the zone. One where two zones meet belongs to the lower."""
        if any(other.top == zone.base for other in zones):
            return zone.holds(depth) & (depth <= zone.base - DEPTH_ROUNDING)
        return zone.holds(depth)

    return {
        "zone": zone.label,
        "top": zone.top,
        "base": zone.base,
        "statistics": [{"method": m.name, **describe(m.values[holds(m.depth)])} for m in methods],
        "pairs": _pair_rows({key: p.take(holds(p.depth)) for key, p in pairs.items()}, unit),
    }


def _extent(method: Method) -> str:
    depth = method.depth[np.isfinite(method.values)]
    return f"{method.name} runs from {depth.min():.6g} to {depth.max():.6g}"


def _zone_warnings(zones: list[ZoneSummary], methods: list[Method], unit: str) -> Iterator[str]:
    for zone in zones:
        if all(row["n"] < LEAST_PAIRS for row in zone["pairs"]):
            extent = f"{_extent(methods[0])} {unit}".rstrip()
            yield (
                f"The zone '{zone['zone']}' holds fewer than {LEAST_PAIRS} pairs. {extent}, and "
                "zones are in that unit."
            )


def _shifts(
    methods: list[Method], tables: Sequence[CompareTable], tolerance: float, reach: float
) -> Iterator[ShiftSummary]:
    """Suggest a shift of depth for each table that would correlate better with one.

    The longest continuous log keeps its depths, and each other table is tried against it.
    """
    continuous = [method for method in methods if method.step]
    if not continuous:
        return
    fixed = max(continuous, key=lambda method: np.ptp(method.depth)).table
    references = [method for method in continuous if method.table == fixed]
    for table in sorted({method.table for method in methods} - {fixed}):
        core = max((m for m in methods if m.table == table), key=_count)
        found = {
            log.name: shift
            for log in references
            if (shift := best_shift(core, log, tolerance, reach))
        }
        if not found:
            continue
        against = max(found, key=lambda name: found[name].r_after)
        best = found[against]
        best_unshifted = max(np.nan_to_num(pair_up(core, log, tolerance).r) for log in references)
        if best.r_after > best_unshifted:
            yield {
                "table": table,
                "file": tables[table].path.name,
                "against": against,
                "shift": best.shift,
                "r_before": best.r_before,
                "r_after": best.r_after,
            }


def _shift_warning(shift: ShiftSummary, unit: str | None, *, is_applied: bool) -> str:
    """Tell of a shift. There is no r before it if the tables shared too few depths."""
    length = f"{shift['shift']:.2f} {unit or ''}".rstrip()
    before = "" if np.isnan(shift["r_before"]) else f" from {shift['r_before']:.2f}"
    remedy = "This was applied." if is_applied else "To apply it, give --apply-shift."
    return (
        f"Adding {length} to the depths of {shift['file']} raises r with {shift['against']}"
        f"{before} to {shift['r_after']:.2f}. {remedy}"
    )


def _step_warnings(
    methods: list[Method], tables: Sequence[CompareTable], unit: DepthUnit | None
) -> Iterator[str]:
    """Warn of a table that was taken for a coarse log, but may be of plugs cut at even depths."""
    longest = LONGEST_LOG_STEP_MM / MM_PER_DEPTH_UNIT[unit or "m"]
    lengths = {
        coarse.table: length
        for fine, coarse in permutations(methods, 2)
        if (length := averaged_length(fine, coarse))
        and (length > longest or _is_named_for_plugs(coarse, tables[coarse.table]))
        and tables[coarse.table].path.suffix.lower() not in WIRELINE_SUFFIXES
    }
    for table, length in lengths.items():
        step = f"{length:.3g} {unit or ''}".rstrip()
        yield (
            f"{tables[table].path.name} has evenly spaced depths and was taken for a log, so finer "
            f"logs were averaged over {step} around each. If they are plugs, give each its top "
            "and base."
        )


def _is_named_for_plugs(method: Method, table: CompareTable) -> bool:
    return not PLUG_WORDS.isdisjoint(plain_words(f"{table.path.stem} {method.name}"))


def _pair_warnings(rows: list[PairRow], methods: list[Method]) -> Iterator[str]:
    """Warn of two methods that share too few depths, or that agree only in their means."""
    extents = {method.name: _extent(method) for method in methods}
    tables = {each.name: each.table for each in methods}
    depths = {each.name: each.depth[np.isfinite(each.values)] for each in methods}
    for row in rows:
        one, other = depths[row["a"]], depths[row["b"]]
        do_overlap = max(one.min(), other.min()) < min(one.max(), other.max())
        if row["n"] < LEAST_PAIRS and tables[row["a"]] == tables[row["b"]]:
            yield (
                f"{row['a']} and {row['b']} share {counted(row['n'], 'row')} of their table, too "
                "few to compare them with each other."
            )
        elif row["n"] < LEAST_PAIRS and do_overlap:
            yield (
                f"{row['a']} and {row['b']} share {counted(row['n'], 'depth')}, although their "
                "ranges overlap. To pair samples that lie farther apart, raise --tolerance."
            )
        elif row["n"] < LEAST_PAIRS:
            yield (
                f"{row['a']} and {row['b']} share {counted(row['n'], 'depth')}: "
                f"{extents[row['a']]}, and {extents[row['b']]}. Check the depths and their unit."
            )
        elif row["ci_low"] < 0 < row["ci_high"] and row["r"] < WEAK_CORRELATION:
            yield (
                f"{row['a']} and {row['b']} have like means, but do not correlate (r = "
                f"{shown_beyond(row['r'], '.2f', WEAK_CORRELATION)}): neither predicts the other."
            )
