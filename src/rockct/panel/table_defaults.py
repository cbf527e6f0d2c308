"""What holds in a form's table where the user has typed nothing."""

from typing import Any

from rockct.errors import InputError
from rockct.flood.series import Injection
from rockct.jobs.porosity.compare import CompareTable
from rockct.jobs.static.settings import RodSettings
from rockct.scene.parameters import Parameters
from rockct.scene.ranges import default_colour

TableRow = dict[str, Any]
"""A row of any of the forms' tables, by the keys of its columns."""

ROD_PLACE = ("column", "row", "radius")
ROD_READINGS = ("high_hu", "low_hu", "high_sd_hu", "low_sd_hu")
FIXED: dict[str, TableRow] = {
    "lithotypes": {
        "grain_density": "by lithology",
        **dict.fromkeys(("rhob", "pef", "zeff"), "any"),
        "polygon": "none",
    },
    "floods": {"name": "its own"},
    "timed": {"produced_ml": "not measured"},
    "injection": {
        "rate_ml_min": "not known",
        "start_minutes": Injection.start_minutes,
        "dead_volume_ml": Injection.dead_volume_ml,
    },
    "tables": {
        **dict.fromkeys(("columns", "unit", "depth_unit"), "found"),
        "shift": CompareTable.shift,
    },
}


def row_defaults(table: str, number: int, row: TableRow, parameters: Parameters[Any]) -> TableRow:
    """What holds in a row's empty cells: a value, or a word for where the value comes from."""
    if table == "rods":
        return _rod_defaults(row, parameters)
    if table == "injection":
        fluid = str(row.get("fluid", "")).strip().lower()
        return FIXED[table] | {"name": fluid, "water_fraction": 1 if fluid == "water" else 0}
    if table == "ranges":
        return {"colour": default_colour(number), "opacity": 1}
    return FIXED.get(table, {})


def _rod_defaults(row: TableRow, parameters: Parameters[Any]) -> TableRow:
    found: TableRow = {}
    try:
        settings = RodSettings(**row)
        found["formula"], found["density"] = settings.formula_and_density(parameters["method"])
        rod = settings.resolve(parameters["method"], parameters["constants"])
    except (InputError, TypeError):
        return found  # the row is half typed, or Compute will refuse it by name
    except ImportError:
        return found  # until the first work has asked for the packages
    found |= {
        "electron_density": round(rod.material.electron_density, 3),
        "zeff": round(rod.material.zeff, 2),
        "pef": round(rod.material.pef, 3),
    }
    if rod.constant_hu:
        return found | dict(zip(ROD_READINGS, rod.constant_hu, strict=False))
    return found | dict.fromkeys(ROD_PLACE, "found") | dict.fromkeys(ROD_READINGS, "measured")
