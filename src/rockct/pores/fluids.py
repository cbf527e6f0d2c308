"""Pairs of fluids, and the pressure that one needs to displace the other from a throat."""

import math
from dataclasses import dataclass
from typing import Literal

PairName = Literal[
    "air-brine", "oil-brine", "mercury", "reservoir-oil-brine", "reservoir-gas-brine"
]


@dataclass(frozen=True)
class FluidPair:
    """Two fluids, by the tension between them and their contact angle on the rock.

    The angle may be measured through either fluid: 140 and 40 degrees are the same.
    """

    name: str
    tension_mn_m: float
    contact_angle_deg: float

    @property
    def cosine(self) -> float:
        return abs(math.cos(math.radians(self.contact_angle_deg)))

    @property
    def kpa_um(self) -> float:
        """Capillary pressure times the radius of a round throat: 2 sigma cos(theta)."""
        return 2 * self.tension_mn_m * self.cosine

    def __str__(self) -> str:
        return f"{self.name}, {self.tension_mn_m:g} mN/m at {self.contact_angle_deg:g} degrees"


PAIRS = {
    pair.name: pair
    for pair in (
        FluidPair("air-brine", 72, 0),
        FluidPair("oil-brine", 48, 30),
        FluidPair("mercury", 480, 140),
        FluidPair("reservoir-oil-brine", 30, 30),
        FluidPair("reservoir-gas-brine", 50, 0),
    )
}
"""The customary values of core analysis, quoted second-hand: mercury's from Purcell (1949), and
the others from Amyx, Bass and Whiting (1960)."""
