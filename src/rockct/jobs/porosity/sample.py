"""A simulated well, with its log, plugs and thin sections, written to files."""

from pathlib import Path

import numpy as np

from rockct.io.las import LasCurve, write_las
from rockct.io.tables import write_csv
from rockct.sample import well
from rockct.sample.thin_section import sandstone_photograph
from rockct.volume import FloatArray, Image

STEP_M = 0.1524
DEPTH_M = np.round(STEP_M * np.arange(9843, 10237), 4)
UNITS = {"GR": "GAPI", "RHOB": "G/C3", "NPHI": "V/V", "CALI": "IN"}
PLUG_SHIFT_M = 1.2
"""The driller's depths are this much shallower than the logger's."""
PLUGS, PLUG_SCATTER_PERCENT = 70, 1.2
"""How many plugs there are, and the standard deviation of each one's porosity about the truth."""
PHOTOGRAPH_POROSITY, PIXEL_UM = 0.18, 2.5


def sample_photograph(porosity: float = PHOTOGRAPH_POROSITY, seed: int = 0) -> Image:
    """A simulated thin section of sandstone, with a scale bar 200 pixels long."""
    rgb = sandstone_photograph((600, 800), porosity, seed)
    rgb[560:568, 560:760] = 0
    return rgb


def true_porosity() -> FloatArray:
    """The porosity from which the simulated log was made, at each of `DEPTH_M`."""
    return well.true_porosity(DEPTH_M)


def write_sample_well(folder: Path) -> tuple[Path, Path]:
    """Write the simulated well's log and its table of plugs, and return their paths."""
    folder.mkdir(parents=True, exist_ok=True)
    logs, rng = well.wireline(DEPTH_M), np.random.default_rng(0)
    curves = [LasCurve(name, unit, "Simulated", logs[name]) for name, unit in UNITS.items()]
    write_las(
        folder / "well.las",
        DEPTH_M,
        "m",
        curves,
        well={"WELL": "Simulated well"},
        parameters={"BS": (well.BIT_INCHES, "Bit size")},
    )
    plugs_m = well.plug_depths_m(PLUGS, rng).round(2)
    percent = 100 * well.true_porosity(plugs_m) + rng.normal(0, PLUG_SCATTER_PERCENT, len(plugs_m))
    write_csv(
        folder / "plugs.csv",
        {"Depth (m)": plugs_m - PLUG_SHIFT_M, "Plug porosity (%)": percent.round(1)},
    )
    return folder / "well.las", folder / "plugs.csv"
