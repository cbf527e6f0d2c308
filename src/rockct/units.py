"""Units and the constants that define them."""

from typing import Literal

DepthUnit = Literal["ft", "m"]
MM_PER_DEPTH_UNIT: dict[DepthUnit, float] = {"ft": 304.8, "m": 1000.0}

AIR_HU = -1000.0
