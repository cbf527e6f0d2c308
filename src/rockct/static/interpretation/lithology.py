"""The lithologies, and their ranges of PEF."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from rockct.declaration import required
from rockct.static.minerals import MINERALS
from rockct.volume import FloatArray, IntArray

NO_LITHOLOGY = -1


@dataclass(frozen=True)
class Lithology:
    """A kind of rock that is known by its PEF, with its grain density in g/cm3.

    Its PEF is at most `max_pef`, and above that of the lithology before it. In a log, `max_pef` is
    NaN for a rock that is not known by its PEF alone.
    """

    name: str = field(metadata=required("The rock's name in the log and the report."))
    max_pef: float = field(
        metadata=required(
            "Its highest PEF. Its range starts where that of the lithology before it ends.",
            unit="b/e",
        )
    )
    grain_density: float = field(
        metadata=required("The grains' density, from which porosity is found.", unit="g/cm3")
    )


DEFAULT_LITHOLOGIES = (
    Lithology("sandstone", 2.5, MINERALS["quartz"].density),
    Lithology("dolomite", 4.1, MINERALS["dolomite"].density),
    Lithology("limestone", 5.1, MINERALS["calcite"].density),
)
SHALE_GRAIN_DENSITY = 2.73
"""In g/cm3: clay with a third of quartz, and a little calcite and pyrite."""
OTHER_LITHOLOGIES = (
    Lithology("shale", np.nan, SHALE_GRAIN_DENSITY),
    *(Lithology(name, np.nan, MINERALS[name].density) for name in ("anhydrite", "halite", "coal")),
)
"""These share their PEF with the usual three, and are told from them by density."""


def classify(pef: FloatArray, lithologies: Sequence[Lithology]) -> IntArray:
    """Give each PEF the index of its lithology, among some in order of rising PEF.

    It is `NO_LITHOLOGY` above the last, or where there is no PEF.
    """
    index = np.searchsorted([lithology.max_pef for lithology in lithologies], pef, side="left")
    return np.where(index < len(lithologies), index, NO_LITHOLOGY)
