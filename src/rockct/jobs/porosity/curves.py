"""Find a log's curves by their usual names, splice their runs, and bring them to usual units."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from rockct.errors import InputError
from rockct.io.depth_logs.log import Column, Log, name_words
from rockct.jobs.porosity.curve_kinds import KINDS, NOT_THE_CURVE, Kind, Unit, unit_key
from rockct.volume import FloatArray
from rockct.words import listed

NOTABLE_EXTRA_DEPTHS = 0.1
"""Another curve of the kind is pointed out if it would add this share to the depths covered."""
_RUN = re.compile(r"(:\d+|\[\d+\]|[ _.-]?(r|run)[ _]?\d{1,2}|[_.-]\d)$", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class WirelineCurve:
    """One curve of a log, in its usual unit, with its runs spliced.

    `impossible` is 1 where the file's value cannot be right, and `values` is NaN there. `taken`
    names the columns that were used.
    """

    values: FloatArray
    impossible: FloatArray
    taken: str
    unit: str
    remarks: tuple[str, ...] = ()
    advice: str = ""
    """Points out another curve of the kind that covers more depths."""


def find_curve(
    log: Log, kind: str, name: str | None, warnings: list[str] | None = None
) -> WirelineCurve | None:
    """Find one kind of curve in a log: the one named, or else the first usable one of a usual name.

    Several names, with commas between, are spliced, as are the runs of one curve.
    """
    warnings = [] if warnings is None else warnings
    if name:
        return _spliced(log, KINDS[kind], _named(log, name), warnings)
    candidates = list(dict.fromkeys(_candidates(log, KINDS[kind])))
    faults = []
    for column in candidates:
        runs = [each for each in candidates if _is_run_of(each, column)]
        try:
            curve = _spliced(log, KINDS[kind], runs, warnings)
        except InputError as error:
            if column.fault and KINDS[kind].is_needed:
                raise
            faults.append(f"A curve is left out. {error}")
            continue
        warnings += faults
        return replace(curve, advice=_advice_to_splice(kind, curve, runs, candidates))
    warnings += faults
    return None


def account_of(curves: Mapping[str, WirelineCurve]) -> list[str]:
    """Sentences on the curves that were taken, by kind."""
    taken = [f"{KINDS[kind].title.capitalize()} is {each.taken}." for kind, each in curves.items()]
    return taken + [remark for curve in curves.values() for remark in curve.remarks]


def usefulness(log: Log) -> float:
    """Score a part of a file, so that the one with density, or else with gamma ray, is read."""
    worth = {"rhob": 2, "gr": 1}
    return sum(worth[kind] for kind in worth if any(_candidates(log, KINDS[kind])))


def usual_unit(kind: Kind, name: str, unit: str, values: FloatArray) -> tuple[Unit, str]:
    """The unit that some values are in, and a warning if that is not the one they state."""
    stated = kind.unit_called(unit) or (kind.unit_called(name, within=True) if not unit else None)
    if kind.is_relative:
        return Unit(unit if unit_key(unit) else "API", 1.0), ""
    if unit_key(unit) and not stated:
        known = ", ".join(each.name for each in kind.units)
        raise InputError(
            f"Its unit, '{unit}', is not one of {kind.title} ({known}). Choose another curve, or "
            "correct the unit in the file."
        )
    fitting = [each for each in kind.units if kind.is_usual(values * each.factor)]
    if stated and (stated in fitting or not fitting):
        return stated, ""
    taken = fitting[0] if fitting else kind.units[0]
    if not stated:
        return taken, ""
    return taken, f"{name} is said to be in {unit}, but its values fit {taken.name}, which is used."


def _stem(name: str) -> list[str]:
    return name_words(_RUN.sub("", name))


def _is_run_of(other: Column, column: Column) -> bool:
    """Whether two columns are runs of one curve.

    GR:2 is a run of GR:1. GR_2 is a run of GR unless it is described as something else.
    """
    if other.name.split(":")[0].casefold() == column.name.split(":")[0].casefold():
        return True
    own, others = (
        {word for word in name_words(each.description) if word.isalpha()} - {"run", "pass"}
        for each in (column, other)
    )
    return _stem(other.name) == _stem(column.name) and (own <= others or others <= own)


def _named(log: Log, names: str) -> list[Column]:
    if column := log.find(names):
        return [column]
    columns = []
    for name in (each.strip() for each in names.split(",")):
        runs = [each for each in log.columns if _stem(each.name) == name_words(name)]
        columns += [log.column(name)] if log.find(name) or not runs else runs
    return columns


def _candidates(log: Log, kind: Kind) -> Iterator[Column]:
    """The columns that may be this kind of curve, the likeliest first.

    Those with a usual name come first, then those whose name starts with one, and then those that
    are described as the curve. Last come the makers' own names for gamma ray, such as GRMA and
    DGRC, which their unit gives away.
    """
    held = [each for each in log.columns if each.fault or np.isfinite(each.values).any()]
    usual = [name_words(name) for name in kind.names]
    stems = {each: _stem(each.name) for each in held}
    yield from (each for words in usual for each in held if stems[each] == words)
    likely = [
        each
        for each in held
        if not each.fault
        and not NOT_THE_CURVE.intersection(name_words(f"{each.name} {each.description}"))
        and kind.could_be_in(each.unit)
    ]
    for words in usual:
        for each in likely:
            # The whole name is tried too, since the stem of GR2 is G, as if R2 were a run.
            if _starts_with(stems[each], words) or _starts_with(name_words(each.name), words):
                yield each
    yield from (each for each in likely if re.search(kind.description, each.description, re.I))
    if kind is KINDS["gr"]:
        yield from (
            each for each in likely if "gr" in each.name.casefold() and kind.unit_called(each.unit)
        )


def _starts_with(name: list[str], usual: list[str]) -> bool:
    """Whether a name starts with a usual one: GR_EDTC and GR2 start with GR, and GRAIN does not."""
    bare = [*name[:-1], re.sub(r"(?<=\D)\d$", "", name[-1])] if name else []
    return usual in (name[: len(usual)], bare)


def _spliced(log: Log, kind: Kind, runs: list[Column], warnings: list[str]) -> WirelineCurve:
    """Join runs into one curve. Each fills the depths that those before it leave empty."""
    values, impossible = np.full(len(log.top), np.nan), np.zeros(len(log.top), dtype=bool)
    used: dict[Column, Unit] = {}
    for column in runs:
        if column.fault:
            raise InputError(column.fault)
        try:
            unit, warning = usual_unit(kind, column.name, column.unit, column.values)
        except InputError as error:
            raise InputError(f"{log.path}, {column.name}: {error}") from None
        first = next(iter(used.values()), unit)
        own = column.values * unit.factor
        least, most = (0.0, np.inf) if kind.is_counts(unit) else kind.possible
        is_bad = (own < least) | (own > most)
        fills = np.isnan(values) & np.isfinite(own)
        if fills.any() and kind.is_counts(unit) == kind.is_counts(first):
            values[fills], impossible[fills] = np.where(is_bad, np.nan, own)[fills], is_bad[fills]
            used[column] = unit
            if warning:
                warnings.append(warning)
    if not np.isfinite(values).any():
        raise InputError(
            f"{log.path}, {runs[0].name}: none of its values can be {kind.title}. Choose another "
            "curve."
        )
    remarks = [column.remark for column in used if column.remark]
    remarks += [
        f"{column.name} states no unit, and was taken to be in {unit.name}."
        for column, unit in used.items()
        if not unit_key(column.unit)
    ]
    if len(used) > 1:
        names = listed((column.name for column in used), last=" and ")
        remarks.append(f"{names} were spliced; where they overlap, the first is used.")
    taken = " + ".join(f"{column.name} ({unit.name})" for column, unit in used.items())
    first = next(iter(used.values()))
    unit_name = first.name if kind.is_counts(first) else kind.units[0].name
    return WirelineCurve(values, impossible.astype(float), taken, unit_name, tuple(remarks))


def _advice_to_splice(
    kind: str, curve: WirelineCurve, runs: list[Column], candidates: list[Column]
) -> str:
    """Point out a curve that would fill many of the empty depths, if there is one."""
    empty = np.isnan(curve.values) & (curve.impossible == 0)
    added = {each: int(np.isfinite(each.values[empty]).sum()) for each in candidates}
    best = max(candidates, key=added.__getitem__)
    if best in runs or added[best] <= NOTABLE_EXTRA_DEPTHS * np.sum(~empty):
        return ""
    names = ",".join(each.name for each in (*runs, best))
    return (
        f"{best.name} has values at {added[best]} depths where {runs[0].name} has none. If it "
        f'measures the same, splice them with --{kind}-curve "{names}".'
    )
