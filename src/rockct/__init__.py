"""Petrophysical properties from CT scans of rock. `__all__` is the public interface."""

from importlib import import_module
from typing import TYPE_CHECKING

from rockct.version import __version__

__all__ = [
    "Calibration",
    "Circle",
    "CompareFloodsSettings",
    "CompareSettings",
    "CompareTable",
    "CoreCircle",
    "CoreLog",
    "CorrectionSettings",
    "DrainageResult",
    "DrainageSettings",
    "Flag",
    "FloodSettings",
    "FluidRegion",
    "Fluids",
    "Injection",
    "InputError",
    "Interval",
    "Lithology",
    "Lithotype",
    "PermeabilityResult",
    "PermeabilitySettings",
    "ProfileResult",
    "ProfileSettings",
    "RateStage",
    "ReferenceScans",
    "RelpermResult",
    "RelpermSettings",
    "RodSettings",
    "SegmentResult",
    "SegmentSettings",
    "StandardSettings",
    "StaticResult",
    "StaticSettings",
    "ThinSectionSettings",
    "TimedScan",
    "WaterCheckResult",
    "WaterCheckSettings",
    "WellLogSettings",
    "WellResult",
    "WellSettings",
    "Zone",
    "__version__",
    "analyse_drainage",
    "analyse_permeability",
    "analyse_relperm",
    "analyse_static",
    "read_settings",
    "run_compare",
    "run_compare_floods",
    "run_correction",
    "run_drainage",
    "run_flood",
    "run_permeability",
    "run_profile",
    "run_relperm",
    "run_segment",
    "run_static",
    "run_thin_section",
    "run_water_check",
    "run_well",
    "run_well_log",
]

if TYPE_CHECKING:
    from rockct.public import *  # noqa: F403
else:
    # Importing every job takes over a second, which `rockct --help` and Slicer's start need not.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'rockct' has no attribute '{name}'")
        return getattr(import_module("rockct.public"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
