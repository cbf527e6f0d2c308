"""Which fluids a flood holds, and where its gas stands among them."""

from collections.abc import Mapping

from rockct.errors import InputError
from rockct.flood.phases import GasReader
from rockct.flood.series import Roles
from rockct.jobs.flood.settings import FloodSettings

LIGHTEST_LIQUID_HU = -450.0
"""Pentane reads about -400 HU. An "oil" or a "water" that reads less is a gas by another name."""


def displaced_fluid(settings: FloodSettings) -> str:
    """What `so` is the saturation of: "gas" if the settings name a gas and no oil."""
    has_gas = settings.fluids.gas_hu is not None or settings.references.gas
    return "gas" if has_gas and not settings.has_oil_and_gas else "oil"


def roles_of(settings: FloodSettings) -> Roles:
    """Whether a gas takes the place of the oil or of the water."""
    fluids = settings.fluids
    injects_gas = any(each.brings_gas for each in settings.injection)
    if displaced_fluid(settings) == "gas" or (injects_gas and _is_gas(fluids.oil_hu)):
        return Roles(gas_is_oil=True)
    if settings.has_oil_and_gas and not settings.has_water:
        if any(each.water_share > 0 and not each.is_pause for each in settings.injection):
            raise InputError(
                "Water is injected, but the settings name only an oil and a gas. Give water_hu "
                "under [fluids] and a water reference, or correct the [[injection]]'s fluid."
            )
        return Roles(gas_is_water=True)
    return Roles(gas_is_water=injects_gas and _is_gas(fluids.water_hu))


def gas_reader(settings: FloodSettings, fills_hu: Mapping[str, float]) -> GasReader:
    """What allows for a gas that enters beside oil and water."""
    roles, gas_hu, reading = roles_of(settings), settings.fluids.gas_hu, None
    if gas_hu is not None and {"oil", "water"} <= fills_hu.keys():
        reading = (gas_hu - fills_hu["water"]) / (fills_hu["oil"] - fills_hu["water"])
    has_two_fluids = roles.gas_is_oil or roles.gas_is_water
    return GasReader(settings.injection, reading, has_two_fluids=has_two_fluids)


def _is_gas(fluid_hu: float | None) -> bool:
    return fluid_hu is not None and fluid_hu < LIGHTEST_LIQUID_HU
