"""Shale volume and porosity from wireline logs. Volumes and porosities are fractions."""

import numpy as np

from rockct.volume import FloatArray

NET_SHALE_VOLUME = 0.25
CLASSES = ("negligible", "poor", "fair", "good", "very good")
CLASS_STEP = 0.05


def shale_volumes(gr: FloatArray, *, clean: float, shale: float) -> dict[str, FloatArray]:
    """The four usual estimates from gamma ray, whose levels in clean sand and shale are given."""
    index = np.clip((gr - clean) / (shale - clean), 0, 1)
    pieces = [0.0006078 * (100 * index) ** 1.58527, 2.1212 * index - 0.81667]
    return {
        "linear": index,
        "curved": np.select([index <= 0.55, index <= 0.73], pieces, index),
        "clavier": np.clip(1.7 - np.sqrt(3.38 - (index + 0.7) ** 2), 0, 1),
        "stieber": 0.5 * index / (1.5 - index),
    }


def gas_porosity(density: FloatArray, neutron: FloatArray) -> FloatArray:
    """Gas raises the density porosity and lowers the neutron one; take their root mean square."""
    return np.sqrt((density**2 + neutron**2) / 2)


def porosity_class(porosity: FloatArray) -> list[str]:
    steps = np.clip(np.floor(porosity / CLASS_STEP + 1e-9), 0, len(CLASSES) - 1)
    return ["" if np.isnan(step) else CLASSES[int(step)] for step in steps]


def density_porosity(
    rhob: FloatArray, *, grain_density: FloatArray | float, fluid_density: float
) -> FloatArray:
    """Pore fraction of a rock of one mineral filled with one fluid; densities in g/cm3.

    A negative value is kept, since it shows that the grain density is wrong.
    """
    return (grain_density - rhob) / (grain_density - fluid_density)
