"""What the well-log job's summary.json holds."""

from typing import TypedDict

from rockct.io.account import InputRead
from rockct.porosity.sands import Sand
from rockct.units import DepthUnit


class WellLogSummary(TypedDict):
    """What the well-log job sums up.

    A figure that could not be computed is None. Thicknesses are in `depth_unit`, as are the top
    and the base of each gas zone.
    """

    well: str
    depth_unit: DepthUnit | None
    top: float
    base: float
    curves: dict[str, str]
    gr_unit: str | None
    gr_clean: float | None
    gr_shale: float | None
    matrix_density: float
    fluid_density: float
    gas_zones: list[list[float]]
    net_thickness: float | None
    net_to_gross: float | None
    mean_phid: float | None
    mean_net_phie: float | None
    bit_size: str | None
    washout_inches: float
    bad_hole_thickness: float | None
    mean_net_phie_good_hole: float | None
    sands: list[Sand]
    las_notes: list[str]
    inputs_read: list[InputRead]
    warnings: list[str]
