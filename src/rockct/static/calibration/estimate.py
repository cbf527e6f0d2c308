"""What every kind of calibration gives: two properties along the core, and how right they are."""

from collections.abc import Callable
from dataclasses import dataclass

from rockct.volume import FloatArray, Image, IntArray, Window

VoxelReader = Callable[[int, Image, Image, Window], tuple[FloatArray, FloatArray]]
"""From a row of the log, its low- and high-energy images and a window of them, to the electron
density and PEF of each voxel in the window."""


@dataclass(frozen=True, eq=False)
class Property:
    """One quantity for each slice, in its own unit."""

    value: FloatArray
    noise_sd: FloatArray
    """How well a second scan would agree."""
    bias: FloatArray
    """The 95 % half-width of every other error, which a second scan would repeat."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """Electron density in g/cm3 and PEF in barns per electron, and the flags that they earn."""

    electron_density: Property
    pef: Property
    flags: IntArray
