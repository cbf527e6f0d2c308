"""Shale volume and porosity from wireline logs. Volumes and porosities are fractions."""

from typing import TypedDict

import numpy as np

from rockct.volume import FloatArray

NET_SHALE_VOLUME = 0.25
"""By default, rock with less shale than this is net sand."""
CLASSES = ("negligible", "poor", "fair", "good", "very good")
CLASS_STEP = 0.05
"""Each of `CLASSES` spans this much porosity, and the last has no upper limit."""
ROUNDING = 1e-9
"""A porosity on the limit of two classes, such as 0.15, belongs to the higher despite rounding."""
CURVED_UNTIL, STRAIGHT_UNTIL = 0.55, 0.73
"""The gamma-ray indices at which the three pieces of the "curved" estimate meet."""


class LogColumns(TypedDict):
    """The columns of an interpreted log, as log.csv has them. An unknown number is NaN."""

    depth: FloatArray
    vsh: FloatArray
    phid: FloatArray
    phia: FloatArray
    phie: FloatArray
    net: FloatArray
    porosity_class: list[str]
    flag: list[str]
    gr: FloatArray
    rhob: FloatArray
    nphi: FloatArray
    vsh_linear: FloatArray
    vsh_curved: FloatArray
    vsh_clavier: FloatArray
    vsh_stieber: FloatArray
    caliper: FloatArray
    bit_size: FloatArray
    bad_hole: FloatArray


def numeric_curves(columns: LogColumns) -> dict[str, FloatArray]:
    """The columns that hold numbers, by name."""
    return {name: values for name, values in columns.items() if isinstance(values, np.ndarray)}


def counted_curves(columns: LogColumns) -> dict[str, FloatArray]:
    """The columns that hold numbers, without the rows that repeat a depth."""
    counted = np.array(["repeat" not in flag for flag in columns["flag"]])
    return {name: values[counted] for name, values in numeric_curves(columns).items()}


def shale_volumes(gr: FloatArray, *, clean: float, shale: float) -> dict[str, FloatArray]:
    """Estimate the volume of shale from gamma ray, in the four usual ways.

    `clean` and `shale` are the gamma ray of clean sand and of pure shale, in the unit of `gr`. All
    radioactivity is taken to be the shale's.
    """
    index = np.clip((gr - clean) / (shale - clean), 0, 1)
    # The coefficients are those of the published relations, and are not to be tuned.
    pieces = [0.0006078 * (100 * index) ** 1.58527, 2.1212 * index - 0.81667]
    return {
        "linear": index,
        "curved": np.select([index <= CURVED_UNTIL, index <= STRAIGHT_UNTIL], pieces, index),
        "clavier": np.clip(1.7 - np.sqrt(3.38 - (index + 0.7) ** 2), 0, 1),
        "stieber": 0.5 * index / (1.5 - index),
    }


def gas_porosity(density: FloatArray, neutron: FloatArray) -> FloatArray:
    """The porosity of a gas zone: the root mean square of density and neutron porosity.

    Gas raises the first and lowers the second. Squaring would turn a negative reading into pores,
    so a neutron porosity below 0 counts as 0, and rock denser than its matrix is left as it reads.
    """
    return np.where(density < 0, density, np.sqrt((density**2 + np.maximum(neutron, 0) ** 2) / 2))


def porosity_class(porosity: FloatArray) -> list[str]:
    """Name the class of each porosity, from negligible to very good."""
    steps = np.clip(np.floor(porosity / CLASS_STEP + ROUNDING), 0, len(CLASSES) - 1)
    return ["" if np.isnan(step) else CLASSES[int(step)] for step in steps]


def density_porosity(
    rhob: FloatArray, *, grain_density: FloatArray | float, fluid_density: float
) -> FloatArray:
    """Pore fraction of a rock of one mineral filled with one fluid; densities in g/cm3.

    A negative value is kept, since it shows that the grain density is wrong.
    """
    return (grain_density - rhob) / (grain_density - fluid_density)
