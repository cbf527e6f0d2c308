"""Several floods side by side, as a chart and a table."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np

from rockct.jobs.flood.comparison_tasks import Compared
from rockct.scene.charts import Heading, set_table
from rockct.scene.flood_charts import COLOURS, ERROR, PORE_VOLUMES, POROSITY, RECOVERY, TIME
from rockct.scene.lines import Line, band, set_line_chart
from rockct.scene.results import Results

STEP = "floods"
HEADINGS = {
    "name": Heading("Flood"),
    "recovery_percent": RECOVERY,
    "recovery_percent_error": Heading(f"Its {ERROR}", "points"),
    "pore_volumes": PORE_VOLUMES,
    "breakthrough_pore_volumes": Heading("Pore volumes at breakthrough"),
    "initial_oil": Heading("Initial saturation", "v/v"),
    "residual_oil": Heading("Residual saturation", "v/v"),
    "residual_oil_error": Heading(f"Its {ERROR}", "v/v"),
    "plateau_residual_oil": Heading("On the plateau", "v/v"),
    "porosity": POROSITY,
    "porosity_error": Heading(f"Its {ERROR}", "v/v"),
}


def add_comparison(results: Results, compared: Compared) -> None:
    """Make the floods' table, and chart their recovery by pore volumes or else by time."""
    rows: Sequence[Mapping[str, object]] = compared["summary"]["floods"]
    columns = {name: [row[name] for row in rows] for name in HEADINGS}
    set_table(results.node("table", "vtkMRMLTableNode", "Floods side by side"), columns, HEADINGS)
    histories = compared["histories"]
    by_time = any(None in each["pore_volumes"] for each in histories)
    lines = []
    for each, colour in zip(histories, cycle(COLOURS)):
        x = np.array(each["minutes"] if by_time else each["pore_volumes"], dtype=float)
        recovery = np.array(each["recovery_percent"], dtype=float)
        error = np.array(each["recovery_percent_error"], dtype=float)
        lines.append(Line(each["name"], x, recovery, colour, width=3))
        lines.append(band(ERROR, x, recovery - error, recovery + error, colour))
    axis = TIME if by_time else PORE_VOLUMES
    set_line_chart(results, "recovery", "Floods side by side", lines, axis, RECOVERY)
