"""Units and the constants that define them."""

from typing import Literal

DepthUnit = Literal["ft", "m"]
MM_PER_DEPTH_UNIT: dict[DepthUnit, float] = {"ft": 304.8, "m": 1000.0}

UM2_PER_MILLIDARCY = 9.869233e-4

AIR_HU = -1000.0

SD_IN_95_PERCENT = 1.96
"""Standard deviations in the half-width that holds 95 % of a normal error."""

UM_PER_UNIT = {
    # ImageJ writes the micro sign as its escape, backslash and all.
    **dict.fromkeys(("um", "µm", "μm", "\\u00b5m", "micron", "microns"), 1.0),
    **{"nm": 1e-3, "mm": 1e3, "cm": 1e4, "m": 1e6},
    **{
        prefix + metre: um
        for prefix, um in {"nano": 1e-3, "micro": 1.0, "milli": 1e3, "centi": 1e4, "": 1e6}.items()
        for metre in ("meter", "meters", "metre", "metres")
    },
}
"""Micrometres in each unit of length, by the spellings that image files have for it."""
