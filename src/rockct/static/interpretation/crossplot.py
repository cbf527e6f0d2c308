"""What a crossplot shows: how thickly the slices lie, and where the minerals do."""

import numpy as np
from scipy import ndimage

from rockct.static.cross_sections import pef_as_read
from rockct.static.interpretation.lithotypes import DISTINCT_PEF_AND_RHOB
from rockct.static.interpretation.points import DensityScale
from rockct.static.materials import built_in
from rockct.static.minerals import MINERALS
from rockct.volume import FloatArray

MATRICES = ("quartz", "dolomite", "calcite")
MARKED = ("anhydrite", "gypsum", "halite", "feldspar", "illite", "coal")
POROSITIES = np.array([0, 0.1, 0.2, 0.3, 0.4])
CELL = DISTINCT_PEF_AND_RHOB / 12
"""In PEF and g/cm3. Slices are counted in such cells, and smoothed over `BLUR_CELLS`."""
BLUR_CELLS = 2.5
MOST_CELLS = 600
"""To each side of the median. One wild point must not make the grid huge."""


def crowding(pef: FloatArray, rhob: FloatArray) -> FloatArray:
    """How thickly the points lie around each, as a share of the thickest place.

    No point may be NaN.
    """
    if not len(pef):
        return np.empty(0)
    points = np.c_[pef, rhob]
    cells = np.rint((points - np.median(points, axis=0)) / CELL).clip(-MOST_CELLS, MOST_CELLS)
    places = tuple((cells - cells.min(axis=0)).astype(int).T)
    counts = np.zeros([each.max() + 1 for each in places])
    np.add.at(counts, places, 1)
    around = ndimage.gaussian_filter(counts, BLUR_CELLS, mode="constant")[places]
    return np.asarray(around / around.max())


def porosity_lines(fluid_density: float) -> dict[str, tuple[FloatArray, FloatArray]]:
    """Each common mineral's line on the crossplot: PEF and bulk density at `POROSITIES`.

    Densities are in g/cm3, and the fluid has water's composition.
    """
    water, lines = built_in("water"), {}
    for name in MATRICES:
        grain = MINERALS[name]
        solid = (1 - POROSITIES) * grain.electron_density
        fluid = POROSITIES * fluid_density * water.electron_density
        pef = (solid * pef_as_read(grain) + fluid * water.pef) / (solid + fluid)
        lines[name] = pef, (1 - POROSITIES) * grain.density + POROSITIES * fluid_density
    return lines


def mineral_points(fluid_density: float) -> dict[str, tuple[float, float]]:
    """The PEF and bulk density in g/cm3 that the other common minerals are logged with."""
    scale = DensityScale(pore_fluid="water" if fluid_density else "air")
    marked = [MINERALS[name] for name in MARKED]
    return {each.name: (pef_as_read(each), scale.logged_density(each)) for each in marked}
