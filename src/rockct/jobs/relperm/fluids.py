"""Which two fluids a flood has, and how their data map on to the fit's water and oil."""

from dataclasses import dataclass

from rockct.errors import InputError
from rockct.io.lab_table import Fluid
from rockct.jobs.relperm.settings import FluidPairName, RelpermSettings
from rockct.volume import FloatArray

GRAVITY_M_S2 = 9.80665
THINNEST_OIL_CP = 0.1
"""Pentane has 0.2 cP, and dense CO2 below 0.1. A thinner "oil" is a gas."""
FLUIDS_OF_PAIR: dict[FluidPairName, tuple[Fluid, Fluid]] = {
    "oil-water": ("oil", "water"),
    "gas-water": ("gas", "water"),
    "gas-oil": ("gas", "oil"),
}


@dataclass(frozen=True, kw_only=True)
class FluidSystem:
    """A flood's two fluids. The fit calls the `wetting` one water, and the `other` oil.

    Where gas displaces oil, the wetting saturation includes the immobile `connate_sw`.
    """

    name: FluidPairName
    wetting: Fluid
    other: Fluid
    wetting_cp: float
    other_cp: float
    buoyancy_kpa_m: float
    connate_sw: float

    def is_wetting(self, fluid: Fluid) -> bool:
        """Whether a table's fluid is the wetting one. Water always is, whatever displaces it."""
        return fluid == self.wetting or fluid == "water"

    def wetting_saturation(self, fluid: Fluid, saturation: FloatArray) -> FloatArray:
        if not self.is_wetting(fluid):
            return 1 - saturation
        return saturation + self.connate_sw if fluid == "oil" else saturation


def fluid_system(
    settings: RelpermSettings, of_flood: FluidPairName | None, notes: list[str]
) -> FluidSystem:
    """The two fluids: those named, or the flood's, or those whose viscosities are given."""
    name = settings.fluids or of_flood or _pair_by_viscosities(settings, notes)
    other, wetting = FLUIDS_OF_PAIR[name]
    if settings.connate_sw and name != "gas-oil":
        raise InputError(f"connate_sw is for gas that displaces oil, not for {name}. Leave it out.")

    def required(fluid: Fluid, unit: str, reason: str) -> float:
        value: float | None = getattr(settings, f"{fluid}_{unit}")
        if value is None and fluid == "gas" and wetting == "water":
            value = getattr(settings, f"oil_{unit}")
        if value is None:
            raise InputError(f"Give {fluid}_{unit}: {reason}.")
        return value

    viscosity = "the fit needs each fluid's viscosity at the flood's temperature"
    buoyancy_kpa_m = 0.0
    if settings.flow != "horizontal":
        density = "a vertical flood needs each fluid's density"
        excess_kg_m3 = required(wetting, "kg_m3", density) - required(other, "kg_m3", density)
        downward = 1 if settings.flow == "downward" else -1
        buoyancy_kpa_m = downward * excess_kg_m3 * GRAVITY_M_S2 / 1000
    return FluidSystem(
        name=name,
        wetting=wetting,
        other=other,
        wetting_cp=required(wetting, "cp", viscosity),
        other_cp=required(other, "cp", viscosity),
        buoyancy_kpa_m=buoyancy_kpa_m,
        connate_sw=settings.connate_sw,
    )


def _pair_by_viscosities(settings: RelpermSettings, notes: list[str]) -> FluidPairName:
    if settings.gas_cp and settings.oil_cp and settings.water_cp:
        raise InputError(
            "Three viscosities are given, and a fit has two fluids. Set fluids to 'oil-water', "
            "'gas-water' or 'gas-oil'."
        )
    if settings.gas_cp:
        return "gas-oil" if settings.oil_cp else "gas-water"
    if settings.oil_cp and settings.oil_cp < THINNEST_OIL_CP:
        notes.append(f"The oil, of {settings.oil_cp:g} cP, is so thin that it was taken as a gas.")
        return "gas-water"
    return "oil-water"
