"""The part of RockStatic's logic that needs no scan in the scene."""

import re
from pathlib import Path

import slicer

from rockct.errors import InputError
from rockct.jobs.static import tasks
from rockct.jobs.well.settings import OF_ONE_SECTION
from rockct.jobs.well.summary import WellSummary
from rockct.panel.logic import ModuleLogic
from rockct.panel.worker import in_child
from rockct.progress import Steps
from rockct.scene import static
from rockct.scene.results import renewing_results
from rockct.static.interpretation.lithotypes import suggest_lithotypes

SUGGESTED_NAME = re.compile(r"type \d+")
"""A lithotype that still has such a name gives way to the next suggestions."""


class AcrossSectionsLogic(ModuleLogic):
    """Wells and lithotypes."""

    def suggestLithotypes(self) -> None:
        """Add the clusters of the present log to the lithotypes, for the user to edit."""
        if not self.result("chart.crossplot"):
            raise InputError("Compute a log of two energies first.")
        pef, rhob = (
            slicer.util.arrayFromTableColumn(self.result("log"), name) for name in ("pef", "rhob")
        )
        own = [
            row
            for row in self.parameters["lithotypes"]
            if not SUGGESTED_NAME.fullmatch(row.get("name", ""))
        ]
        self.parameters.update(lithotypes=[*own, *suggest_lithotypes(pef, rhob)])

    def _wellSteps(self, out: Path) -> Steps[WellSummary]:
        """Log a whole well into the folder `out`, and show its joined log in the scene."""
        parameters, start = self.parameters, self._start()
        if not parameters["wellFolder"]:
            raise InputError("Choose the well's folder first.")
        settings = parameters.table() | dict.fromkeys(OF_ONE_SECTION)
        settings |= {
            "inputs": [parameters["wellFolder"]],
            "depths": parameters["depthsPath"] or None,
            "wireline": parameters["wirelinePath"] or None,
            "series": [],
            "maps": False,
        }
        with self._working() as folder:
            found = yield from in_child(
                folder,
                tasks.well,
                settings=settings,
                out=str(out),
                scheduler=parameters["schedulerAddress"].strip(),
            )
        summary = found["summary"]
        with renewing_results(parameters, f"RockStatic: {summary['section']}") as results:
            static.add_log(results, found)
        self._record(summary, start)
        return summary
