"""Read a laboratory's table of plugs as bulk densities, with the log's fluid in their pores."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from rockct.errors import InputError
from rockct.io.account import InputRead
from rockct.io.choices import chosen_with
from rockct.io.depth_logs.log import Log
from rockct.io.logs import read_log
from rockct.jobs.static.plug_columns import Kind, Quantity, kind_of, plug_columns
from rockct.jobs.static.settings import StaticSettings
from rockct.rounding import shown_beyond
from rockct.static.materials import FLUID_DENSITY
from rockct.units import DepthUnit
from rockct.volume import FloatArray

State = Literal["dry", "saturated"]
BULK_KINDS: tuple[Kind, ...] = ("bulk", "dry", "saturated")

DENSITY_AGREEMENT = 0.03
"""In g/cm3: how well a bulk density follows from its own porosity and grain density."""
USUAL_GRAIN_DENSITY = (2.6, 2.9)
"""In g/cm3: from feldspathic sandstone to dolomite."""


@dataclass(frozen=True, eq=False)
class PlugTable:
    """Plugs in order of depth, as written. `rhob` is in g/cm3, and NaN where a row has none.

    `columns` maps each column used to its unit, and `reading` says how they gave `rhob`.
    """

    path: Path
    top: FloatArray
    base: FloatArray
    depth_unit: DepthUnit | None
    rhob: FloatArray
    columns: dict[str, str]
    reading: str
    warnings: tuple[str, ...] = ()
    read: tuple[InputRead, ...] = ()


@dataclass(frozen=True, eq=False)
class _Route:
    """One way from a table's columns to bulk density."""

    rhob: FloatArray
    used: list[Quantity]
    reading: str


def read_plugs(settings: StaticSettings) -> PlugTable:
    """Read `settings.plugs`. A table that cannot give bulk densities is refused."""
    if settings.plugs is None:
        raise InputError("No table of plugs is given. Name one in plugs.")
    with chosen_with("--plug-{}"):
        table = read_log(settings.plugs, well=settings.plug_well, sheet=settings.plug_sheet)
    columns, warnings = plug_columns(table, settings.plug_columns, settings.plug_porosity_unit)
    core: State = "dry" if settings.pore_fluid == "air" else "saturated"
    if core not in columns and "bulk" in columns:
        state, remark = _state_of_bulk(columns, core, settings.pore_fluid_density)
        columns.setdefault(state, columns["bulk"])
        if remark:
            warnings.append(f"{table.path.name}: {remark}")

    rhob, taken = np.full(len(table.top), np.nan), []
    for route in _routes(columns, core, settings):
        if np.any(np.isnan(rhob) & np.isfinite(route.rhob)):
            rhob = np.where(np.isnan(rhob), route.rhob, rhob)
            taken.append(route)
    if not taken:
        raise InputError(_why_not(table, columns, core))
    reading = "; or else ".join(route.reading for route in taken)
    taking = f"Taken: {reading}. That gives {np.isfinite(rhob).sum()} of them a density."
    return PlugTable(
        table.path,
        np.minimum(table.top, table.base),
        np.maximum(table.top, table.base),
        table.depth_unit,
        rhob,
        {each.name: each.unit for route in taken for each in route.used},
        reading,
        (*table.warnings, *warnings),
        (table.input_read(taking),),
    )


def _routes(columns: dict[Kind, Quantity], core: State, settings: StaticSettings) -> list[_Route]:
    """The ways from these columns to bulk density.

    The most direct comes first, and the others fill its empty cells.
    """
    fluid, routes = settings.pore_fluid_density, []
    other: State = "saturated" if core == "dry" else "dry"
    in_plug = FLUID_DENSITY["water" if other == "saturated" else "air"]
    porosity, grain, bulk = columns.get("porosity"), columns.get("grain"), columns.get(other)
    filled = f"with {fluid:g} g/cm3 in the pores"
    if same := columns.get(core):
        routes.append(_Route(same.values, [same], f"{_named(same)} as {core} bulk density"))
    if bulk and porosity:
        rhob = bulk.values + porosity.values * (fluid - in_plug)
        reading = f"{_named(bulk)} as {other} bulk density, converted by {_named(porosity)}"
        routes.append(_Route(rhob, [bulk, porosity], f"{reading} {filled}"))
    if porosity and grain and not (len(settings.plug_columns) == 1 and routes):
        rhob = grain.values + porosity.values * (fluid - grain.values)
        reading = f"{_named(porosity)} as porosity and {_named(grain)} as grain density"
        routes.append(_Route(rhob, [porosity, grain], f"{reading}, {filled}"))
    if bulk and grain:
        pores = (grain.values - bulk.values) / (grain.values - in_plug)
        reading = f"{_named(bulk)} as {other} bulk density, converted by {_named(grain)}"
        rhob = bulk.values + pores * (fluid - in_plug)
        routes.append(_Route(rhob, [bulk, grain], f"{reading} {filled}"))
    return routes


def _named(quantity: Quantity) -> str:
    return f"'{quantity.name}' ({quantity.unit})"


def _state_of_bulk(columns: dict[Kind, Quantity], core: State, fluid: float) -> tuple[State, str]:
    """Whether a bulk density with no word of it is dry or saturated, and what to tell the user."""
    bulk, porosity, grain = columns["bulk"], columns.get("porosity"), columns.get("grain")
    other: State = "saturated" if core == "dry" else "dry"
    in_pores = {core: fluid, other: FLUID_DENSITY["water" if other == "saturated" else "air"]}
    unsaid = f"'{bulk.name}' does not say whether the plugs were dry or saturated"
    taken = f"{unsaid}. They are taken as {core}, like the core"
    remedy = f"name the column '{other} bulk density' and give their porosity."
    if porosity and grain:
        held = bulk.values - grain.values * (1 - porosity.values)
        misses = {
            state: _median(np.abs(held - porosity.values * density))
            for state, density in in_pores.items()
        }
        state = min(misses, key=lambda state: misses[state])
        if misses[state] <= DENSITY_AGREEMENT:
            shown = f"{unsaid}. Their porosity and grain density show {other}, so it is converted."
            return state, "" if state == core else shown
        if np.isfinite(misses[state]):  # NaN if no row has all three
            off = shown_beyond(misses[core], ".2f", DENSITY_AGREEMENT)
            return core, (
                f"{taken}, but it is {off} g/cm3 from what their porosity and grain "
                "density give. To use those instead, name both in plug_columns."
            )
    if porosity:
        grains = {
            state: _median((bulk.values - porosity.values * density) / (1 - porosity.values))
            for state, density in in_pores.items()
        }
        least, most = USUAL_GRAIN_DENSITY
        if least <= grains[other] <= most and not least <= grains[core] <= most:
            as_taken = shown_beyond(grains[core], ".2f", least, most)
            return core, (
                f"{taken}, but they look {other}: their grain density would be "
                f"{grains[other]:.2f} g/cm3, and not {as_taken}. If so, the anchored log "
                f"is wrong: {remedy}"
            )
    return core, f"{taken}. If they were {other}, {remedy}"


def _median(values: FloatArray) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if known.size else np.nan


def _why_not(table: Log, columns: dict[Kind, Quantity], core: State) -> str:
    if bulk := next((kind for kind in BULK_KINDS if kind in columns), None):
        fluid = "water" if core == "dry" else "air"
        return (
            f"{table.path}: '{columns[bulk].name}' is of {bulk} plugs, but the core is logged as "
            f"{core}. Add the plugs' porosity or grain density, so that it can be converted. If "
            f"the core too was {bulk} in the scanner, set pore_fluid to {fluid}."
        )
    if "porosity" in columns and "grain" in columns:
        return f"{table.path}: no row has both a porosity and a grain density. Fill them in."
    if "grain" in columns:
        return (
            f"{table.path}: '{columns['grain'].name}' is a grain density, which leaves out the "
            "pores that the scan sees. Add a column of porosity, or of bulk density."
        )
    if "porosity" in columns:
        return (
            f"{table.path}: the porosity in '{columns['porosity'].name}' gives no density by "
            "itself. Add a column of grain density, or of bulk density."
        )
    if empty := [each.name for each in table.columns if kind_of(each)]:
        return f"{table.path}: the column '{empty[0]}' has no values. Fill it in."
    names = ", ".join(column.name for column in table.columns if not column.fault) or "none"
    return (
        f"{table.path} has no column of bulk density, nor of porosity with grain density (its "
        f"columns of numbers: {names}). Name one 'bulk density', or name them in plug_columns."
    )
