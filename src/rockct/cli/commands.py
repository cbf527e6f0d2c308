"""The list of commands. It imports none of them, so that `--help` need not wait for NumPy."""

from typing import NamedTuple


class Listed(NamedTuple):
    """A command as `rockct --help` lists it.

    `adder` is the function, as "module:name" under `rockct.cli`, that adds its parser.
    """

    adder: str
    summary: str


COMMANDS = {
    "static": Listed(
        "static:add_static", "density, Zeff, PEF and porosity logs from dual-energy CT"
    ),
    "well": Listed("static:add_well", "one log from all the sections of a well"),
    "profile": Listed("static:add_profile", "a scanner profile from scans of standards"),
    "correction": Listed("static:add_correction", "a laboratory correction from standard rocks"),
    "water-check": Listed(
        "static:add_water_check", "the daily check of the scanner on a water phantom"
    ),
    "flood": Listed("flood:add_flood", "porosity, saturation, front and recovery of a core flood"),
    "relperm": Listed(
        "relperm:add_relperm", "relative permeability and capillary pressure from a core flood"
    ),
    "compare-floods": Listed(
        "flood_comparison:add_compare_floods",
        "recovery and residual oil of several floods, side by side",
    ),
    "segment": Listed("pores:add_segment", "the pore space of a micro-CT image"),
    "permeability": Listed("pores:add_permeability", "the permeability tensor of a micro-CT image"),
    "drainage": Listed(
        "drainage:add_drainage", "capillary pressure and relative permeability from micro-CT"
    ),
    "thin-section": Listed(
        "porosity:add_thin_section", "porosity from photographs of thin sections"
    ),
    "well-log": Listed("porosity:add_well_log", "shale volume and porosity from a wireline log"),
    "compare": Listed("compare:add_compare", "porosities by several methods, side by side"),
    "demo": Listed("demo:add_demo", "run the jobs on simulated data"),
}
