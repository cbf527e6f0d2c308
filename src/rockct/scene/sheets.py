"""Choose the tracks of a log view, for a core and for a wireline log."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rockct.report.drawing import AMBER, BLUE, GREEN, INK, MUTED, PURPLE, RED, series_colour
from rockct.report.log_tracks import (
    NO_VALUE_COLOUR,
    ROCK_COLOURS,
    Overlay,
    Track,
    grey_limits,
    plug_points,
)
from rockct.scene.parameters import Node
from rockct.scene.plots.outlines import Outline
from rockct.scene.plots.sheet import CorePicture, Sheet, Strip, TrackCurve
from rockct.scene.stored_log import StoredLog, numbers, rising, words
from rockct.static.calibration.anchor_summary import AnchorSummary
from rockct.static.columns import COLUMNS
from rockct.static.interpretation.lithotypes import assign_lithotypes
from rockct.static.log import NO_VALUE
from rockct.volume import FloatArray, Image, IntArray


class Style(NamedTuple):
    """How a curve's track looks. It spans at least `least_span`, in the unit that it shows."""

    title: str
    colour: str
    least_span: float


CURVES = {
    "ct_hu": Style("CT number", INK, 200),
    "rhob": Style("Density", RED, 0.3),
    "pef": Style("PEF", PURPLE, 1),
    "zeff": Style("Zeff", GREEN, 1),
    "porosity": Style("Porosity", BLUE, 10),
    "fractures_per_m": Style("Fractures", MUTED, 10),
    "heterogeneity_hu": Style("Heterogeneity", GREEN, 40),
}
"""A core's tracks, from left to right."""
OF_TWO_ENERGIES = ("rhob", "pef", "porosity")
OF_ONE_ENERGY = ("ct_hu", "fractures_per_m", "heterogeneity_hu")
WIRELINE_CURVES = {
    "gr": Style("Gamma ray", GREEN, 50),
    "vsh": Style("Shale volume", MUTED, 50),
    "phid": Style("Density porosity", RED, 10),
    "phia": Style("Total porosity", PURPLE, 10),
    "phie": Style("Effective porosity", BLUE, 10),
}
"""A wireline log's tracks. All but the gamma ray are fractions, and are shown in per cent."""


def core_sheet(log: StoredLog, also: str) -> Sheet:
    """The usual tracks, and the curve that goes with `also`, an item of the form's Show list."""
    table, summary = log.table, log.summary
    also = "fractures_per_m" if also == "surface" else also
    wanted = {*(OF_TWO_ENERGIES if summary["energies"] == 2 else OF_ONE_ENERGY), also}
    curves = [_curve(log, name) for name in CURVES if name in wanted]
    lithology, flags = words(table, "lithology"), words(table, "flag")
    strips = [_named_strip("Lithology", lithology, ROCK_COLOURS)] if any(lithology) else []
    return Sheet(
        summary["section"],
        summary["depth_unit"],
        log.depth,
        [curve for curve in curves if np.isfinite(curve.track.values).any()],
        [*strips, _flag_strip(flags)],
        _picture(log),
        [words(table, "section"), lithology, flags],
    )


def with_lithotypes(sheet: Sheet, table: Node, outlines: Sequence[Outline]) -> Sheet:
    """Sort the rows by these outlines, which may be newer than the log."""
    if not outlines:
        return sheet
    lithotypes = [each.lithotype for each in outlines]
    index = assign_lithotypes(numbers(table, "pef"), numbers(table, "rhob"), lithotypes)
    names, colours = [each.name for each in lithotypes], [each.colour for each in outlines]
    *rocks, flags = sheet.strips
    return replace(
        sheet,
        strips=[*rocks, Strip("Lithotype", index, names, colours, tints_curves=True), flags],
        notes=[*sheet.notes, np.array([*names, ""])[index].tolist()],
    )


def wireline_sheet(table: Node) -> Sheet:
    """Choose the tracks for RockPorosity's table of a well log."""
    depth = numbers(table, "depth")
    order = np.argsort(depth, kind="stable")  # a log may have been recorded upward
    has_gas = not np.array_equal(numbers(table, "phia"), numbers(table, "phid"), equal_nan=True)
    curves = [
        _wireline_curve(table, name, order)
        for name in WIRELINE_CURVES
        if name != "phia" or has_gas  # or it would only repeat the density porosity
    ]
    classes, flags = (np.array(words(table, name))[order] for name in ("porosity_class", "flag"))
    net = np.where(numbers(table, "net")[order] == 1, 0, -1)
    return Sheet(
        table.GetName(),
        table.GetColumnUnitLabel("depth"),
        rising(depth[order]),
        [curve for curve in curves if np.isfinite(curve.track.values).any()],
        [
            Strip("Net sand", net, ["net sand"], [ROCK_COLOURS["sandstone"]], tints_curves=True),
            Strip("Flags", np.where(flags == "", -1, 0), ["flagged"], [AMBER], never_lost=0),
        ],
        notes=[classes.tolist(), flags.tolist()],
    )


def _wireline_curve(table: Node, name: str, order: IntArray) -> TrackCurve:
    title, colour, least_span = WIRELINE_CURVES[name]
    factor, unit = (1, table.GetColumnUnitLabel(name)) if name == "gr" else (100, "%")
    values = factor * numbers(table, name)[order]
    return TrackCurve(Track(f"{title}\n{unit}", values, colour, least_span), digits=1)


def _curve(log: StoredLog, name: str) -> TrackCurve:
    title, colour, least_span = CURVES[name]
    factor, unit, digits = 1, COLUMNS[name].unit, COLUMNS[name].decimals
    if name == "porosity":
        factor, unit, digits = 100, "%", digits - 2
    values, error = (factor * numbers(log.table, key) for key in (name, f"{name}_error"))
    anchor = log.summary.get("anchor") if name == "rhob" else None
    track = Track(
        f"{title}\n{unit.replace('m3', 'm³').replace('m2', 'm²')}",
        values,
        colour,
        least_span,
        error if np.isfinite(error).any() else None,
        log.wireline(name),
        plug_points(anchor),
    )
    return TrackCurve(track, digits, _rejected_plugs(anchor))


def _rejected_plugs(anchor: AnchorSummary | None) -> Overlay | None:
    plugs = anchor["plugs"] if anchor else ()
    found = [(plug["depth"], plug["measured"]) for plug in plugs if plug["status"] == "outlier"]
    return Overlay(*np.array(found).T) if found else None


def _named_strip(title: str, names: Sequence[str], colours: Mapping[str, str]) -> Strip:
    known = sorted(set(names) - {""})
    places = {name: place for place, name in enumerate(known)}
    index = np.array([places.get(name, -1) for name in names])
    chosen = [colours.get(name.lower(), series_colour(n)) for n, name in enumerate(known)]
    return Strip(title, index, known, chosen)


def _flag_strip(flags: Sequence[str]) -> Strip:
    empty = set(NO_VALUE.text.split("+"))
    kinds = {text: 0 if empty & set(text.split("+")) else 1 for text in set(flags) if text}
    index = np.array([kinds.get(text, -1) for text in flags])
    return Strip("Flags", index, ["no value", "flagged"], [NO_VALUE_COLOUR, AMBER], never_lost=1)


def _picture(log: StoredLog) -> CorePicture | None:
    """The core's picture. A table and a well have none, so their CT number stands in for one."""
    ct_hu = numbers(log.table, "ct_hu")
    if not np.isfinite(ct_hu).any():
        return None
    for role, subtitle in (("cut", "section"), ("surface", "surface")):
        if (hu := log.picture_hu(role)) is not None:
            return CorePicture("Core", subtitle, _greys(hu, ct_hu), width=1.15)
    return CorePicture("CT", "mean", _greys(ct_hu[:, np.newaxis], ct_hu), width=0.4)


def _greys(hu: Image, rock_hu: FloatArray) -> NDArray[np.float32]:
    low, high = grey_limits(np.nan_to_num(hu, nan=float(np.nanmin(rock_hu))), rock_hu)
    shares = (np.nan_to_num(hu, nan=low) - low) / ((high - low) or 1)
    return np.asarray(255 * shares.clip(0, 1), dtype=np.float32)
