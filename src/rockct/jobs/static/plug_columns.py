"""Recognise the columns of a table of plugs, and put their values in RockCT's units."""

import re
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from rockct.errors import InputError
from rockct.io.depth_logs.log import Column, Log
from rockct.io.depth_logs.named import named_column, rejoined
from rockct.io.depth_logs.porosity import (
    PorosityUnit,
    has_other_unit,
    is_porosity,
    is_unusually_porous,
    odd_values,
    stated_unit,
)
from rockct.io.tables import plain_words
from rockct.volume import FloatArray
from rockct.words import listed

Kind = Literal["bulk", "dry", "saturated", "grain", "porosity"]
"""`bulk` is a bulk density that does not say what filled the pores."""
MOST_VALUES_NAMED = 5


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DENSITY_WORDS = _words(
    "density densities densidad dens den rho rhob rhoz denb bden bd bulk "
    "densidade плотность \N{GREEK SMALL LETTER RHO}"
)
GRAIN_WORDS = _words(
    "grain grains matrix particle solid solids skeletal true grano granos matriz real solidos "
    "минералогическая"
)
GRAIN_NAMES = _words(
    "rhog rhoma rhom gd cgd cgdv gden gdens grden grdens "
    "\N{GREEK SMALL LETTER RHO}g \N{GREEK SMALL LETTER RHO}ma"
)
DRY_WORDS = _words("dry dried seca seco")
SATURATED_WORDS = _words("saturated sat wet saturada saturado humeda humedo")
OTHER_WORDS = _words(
    "electron electronica fluid fluido oil crudo mud lodo sd std error uncertainty "
    "volume vol volumen mass masa weight peso modulus"
)
FLUID_WORDS = _words("brine water salmuera agua")

PLAUSIBLE_DENSITY = (0.8, 5.5)
"""In g/cm3: from dry diatomite to massive pyrite."""
MOST_POROSITY = 0.7
"""As a fraction. No plug is more porous, so a larger number is in per cent or is wrong."""
G_CM3_PER_LB_FT3 = 0.0160185


@dataclass(frozen=True, eq=False)
class Quantity:
    """A column as g/cm3 or as a fraction, with the unit that it was taken to be in."""

    name: str
    unit: str
    values: FloatArray


def plug_columns(
    table: Log, named: tuple[str, ...], porosity_unit: PorosityUnit | None = None
) -> tuple[dict[Kind, Quantity], list[str]]:
    """Find the columns that bear on bulk density, and give warnings about them.

    If any are `named`, those are used alone.
    """
    warnings: list[str] = []
    named = rejoined(named, [table])
    found: dict[Kind, list[Column]] = {}
    for column in table.columns:
        if (kind := kind_of(column)) and (column.fault or np.isfinite(column.values).any()):
            found.setdefault(kind, []).append(column)
    chosen = _named(table, named) if named else {kind: each[0] for kind, each in found.items()}
    if len(named) == 1:  # these still show whether it is dry, and convert it
        helpers: tuple[Kind, ...] = ("porosity", "grain")
        chosen = {kind: found[kind][0] for kind in helpers if kind in found} | chosen
    quantities: dict[Kind, Quantity] = {}
    for kind, column in chosen.items():
        if column.fault:
            raise InputError(column.fault)
        if not named and len(found[kind]) > 1:
            names = listed((f"'{each.name}'" for each in found[kind]), last=" and ")
            warnings.append(
                f"{table.path.name} has {names}. The first is taken; to use another, name it in "
                "plug_columns."
            )
        if kind == "porosity":
            quantities[kind] = _porosity(table, column, porosity_unit, warnings)
        else:
            quantities[kind] = _density(table, column, warnings)
    return quantities, warnings


def _words_of(column: Column) -> set[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.name)
    return {*plain_words(f"{column.name} {spaced} {column.unit}")}


def kind_of(column: Column) -> Kind | None:
    """What a column holds, by its heading; None if it has no bearing on bulk density."""
    words = _words_of(column)
    if re.match(r"gr(n|\b|_)\W*dens", column.name, re.IGNORECASE):
        return "grain"
    if is_porosity(column):
        return "porosity"
    if not words & (DENSITY_WORDS | GRAIN_NAMES):
        if is_porosity(replace(column, name=column.description)):
            return "porosity"
        words |= {*plain_words(column.description)}
    is_density = bool(words & DENSITY_WORDS) and not stated_unit(column)
    if words & OTHER_WORDS or (words & FLUID_WORDS and not words & SATURATED_WORDS):
        return None
    if words & GRAIN_NAMES or (is_density and words & GRAIN_WORDS):
        return "grain"
    return _bulk_kind(words) if is_density else None


def _bulk_kind(words: set[str]) -> Kind:
    if words & DRY_WORDS:
        return "dry"
    return "saturated" if words & SATURATED_WORDS else "bulk"


def _named(table: Log, names: tuple[str, ...]) -> dict[Kind, Column]:
    if len(names) > 2:
        raise InputError(
            f"plug_columns has {len(names)} names. Give one, the bulk density, or two: the "
            "porosity and the grain density."
        )
    columns = [named_column(table, name) or table.column(name) for name in names]
    if len(columns) == 1:
        (only,) = columns
        return {kind_of(only) or _bulk_kind(_words_of(only)): only}
    porosity, density = columns
    if kind_of(density) == "porosity":
        porosity, density = density, porosity
    kind = kind_of(density)
    if kind is None or kind == "porosity":
        kind = "grain"
    return {"porosity": porosity, kind: density}


def _density(table: Log, column: Column, warnings: list[str]) -> Quantity:
    """The numbers settle the unit, since the plausible ranges of the three do not overlap."""
    scales = {"g/cm3": 1.0, "kg/m3": 0.001}
    if _words_of(column) & {"lb", "lbs", "pcf"}:
        scales = {"lb/ft3": G_CM3_PER_LB_FT3}
    least, most = PLAUSIBLE_DENSITY
    fits = {
        unit: (column.values * scale >= least) & (column.values * scale <= most)
        for unit, scale in scales.items()
    }
    unit = max(fits, key=lambda unit: fits[unit].sum())
    values = np.where(fits[unit], column.values * scales[unit], np.nan)
    warnings += _check(table, column, values, f"a rock's density in {unit}")
    return Quantity(column.name, unit, values)


def _porosity(
    table: Log, column: Column, given: PorosityUnit | None, warnings: list[str]
) -> Quantity:
    if has_other_unit(column) and not given:
        raise InputError(
            f"{table.path}: '{column.name}' is in {column.unit}, and so is no porosity. Name "
            "other columns in plug_columns."
        )
    known, unit = column.values[np.isfinite(column.values)], given or stated_unit(column)
    could_be_fractions = 2 * np.sum(known > MOST_POROSITY) < len(known)
    is_percent = unit == "percent" if unit else not could_be_fractions
    about = f"{table.path.name}: '{column.name}' is taken"
    if not given and is_percent and not np.any(known > MOST_POROSITY):
        warnings.append(
            f"{about} in per cent, as its heading says, but none is above {MOST_POROSITY:g}. If "
            "these are fractions, give --plug-porosity-unit fraction."
        )
    elif not unit and not is_percent and is_unusually_porous(known):
        warnings.append(
            f"{about} as fractions, which makes the rock up to {known.max():.0%} pores. If it is "
            "tight rock in per cent, give --plug-porosity-unit percent."
        )
    values = column.values / 100 if is_percent else column.values
    values = np.where((values >= 0) & (values <= MOST_POROSITY), values, np.nan)
    what = "a porosity in per cent" if is_percent else "a porosity as a fraction"
    warnings += _check(table, column, values, what)
    doubts = odd_values(values, "percent" if is_percent else "fraction")
    warnings += [f"{table.path.name}: '{column.name}' {doubt}" for doubt in doubts]
    return Quantity(column.name, "%" if is_percent else "fraction", values)


def _check(table: Log, column: Column, values: FloatArray, what: str) -> list[str]:
    """Name the values that were dropped, and refuse a column that has no other."""
    dropped = np.flatnonzero(np.isfinite(column.values) & np.isnan(values))
    shown = listed(
        (f"{column.values[row]:g} at {table.top[row]:.10g}" for row in dropped), MOST_VALUES_NAMED
    )
    if not np.isfinite(values).any():
        raise InputError(
            f"{table.path}: no value of '{column.name}' can be {what} ({shown or 'it is empty'}). "
            "Correct its values or its unit, or name other columns in plug_columns."
        )
    if not dropped.size:
        return []
    return [
        f"{table.path.name}: {dropped.size} of '{column.name}' cannot be {what}, and so are not "
        f"used: {shown}."
    ]
