"""RockDynamic's flood: computing it, keeping it in the scene, and showing it."""

import hashlib
from pathlib import Path

import numpy as np

from rockct.jobs.flood import tasks
from rockct.jobs.flood.record import FloodRecord
from rockct.jobs.flood.summary_types import FloodSummary
from rockct.panel.flood_inputs import FloodInputsLogic
from rockct.panel.worker import in_child
from rockct.progress import Steps, finish
from rockct.scene import charts, flood, flood_charts, volumes
from rockct.scene.parameters import Node
from rockct.scene.results import renewing_results

FLOOD = "flood"
"""The value of the parameter `onShow` while the views and the summary are the flood's."""
SHOWN = {
    "saturation": "Saturation",
    "porosity": "Porosity",
    "recovery": "Recovery",
    "front": "Front",
    "volumes": "Volumes",
    "mean": "Mean saturation",
    "stages": "Stages",
    "end_effect": "End effect",
    "gravity_tongue": "Gravity tongue",
    "cleaning": "After cleaning",
}
"""The items of the form's Show list, which offers those that the flood has."""
AT_ONE_TIME = ("end_effect", "gravity_tongue")
"""Those that the summary places at one scan."""


class FloodLogic(FloodInputsLogic):
    """The part of RockDynamic's logic on which its later steps build."""

    def compute(self) -> FloodSummary:
        """Compute the flood of the chosen scans, and return its summary."""
        return finish(self.computeSteps())

    def computeSteps(self) -> Steps[FloodSummary]:
        """Make or renew the result nodes, and return the summary."""
        start, base, images = self._start(), self._base(), {}
        with self._working() as folder:
            settings = yield from self._jobSettings(folder)
            found = yield from in_child(folder, tasks.compute, settings=settings)
            for path in (*folder.glob("porosity*.nrrd"), *sorted(folder.glob("so-*.nrrd"))):
                images[path.stem] = yield from volumes.load_image(path)
        record = found["record"]
        summary = record["summary"]
        with renewing_results(self.parameters, f"RockDynamic: {summary['name']}") as results:
            flood.keep_record(results, record)
            flood_charts.add_flood(results, record)
            if found["cleaning"]:
                flood_charts.add_cleaning(results, found["cleaning"])
            if (image := images.pop("porosity", None)) and summary["porosity"] is not None:
                flood.add_porosity_map(results, image, base, summary["porosity"])
            if image := images.pop(tasks.CHANGE_MAP, None):
                flood.add_change_map(results, image, base)
            if images:
                # A map is numbered as its scan is, and a scan may have none.
                scanned = np.array(record["series"]["minutes"], dtype=float)
                minutes = [scanned[int(stem.removeprefix("so-")) - 1] for stem in images]
                name = flood_charts.saturation_name(record["summary"])
                flood.add_saturation_sequence(results, [*images.values()], minutes, base, name)
        self._record(summary, start)
        self.parameters.update(onShow=FLOOD)
        return summary

    def exportSteps(self, folder: str | Path | None = None) -> Steps[Path]:
        return self._exportSteps(folder, tasks.export)

    def canShow(self, name: str) -> bool:
        """Whether the flood has this key of `SHOWN`. A tongue is seen in the maps alone."""
        if name == "gravity_tongue":
            summary = self.parameters["summary"] or {}
            return bool(self.result("browser") and summary.get(name))
        return bool(self.result(f"chart.{name}"))

    def show(self, name: str) -> None:
        """Show a chart, and the map that goes with it; `name` is a key of `SHOWN`."""
        self.parameters.update(onShow=FLOOD)
        charts.show_chart(self._resultOrNearest("chart", name))
        if name in AT_ONE_TIME and self.canShow(name) and self.result("browser"):
            flood.select_time(self.result("browser"), self.parameters["summary"][name]["minutes"])
        self.showScan(self._base(), self._resultOrNearest("map", name))
        if plug := self.parameters.reference("segmentation"):
            plug.SetDisplayVisibility(False)

    def _resultOrNearest(self, kind: str, name: str) -> Node:
        """The chart or the map of this name, or else that of saturation, or else of porosity."""
        return (
            self.result(f"{kind}.{name}")
            or self.result(f"{kind}.saturation")
            or self.result(f"{kind}.porosity")
        )

    def _currentFloodSteps(self) -> Steps[FloodRecord]:
        """The computed flood. It is computed first if it is out of date or was never kept."""
        if self.isOutdated() or not self.result(flood.RECORD):
            yield from self.computeSteps()
        return flood.read_record(self.result(flood.RECORD))

    def _floodChecksum(self) -> str:
        node = self.result(flood.RECORD)
        return hashlib.sha256(node.GetText().encode()).hexdigest() if node else ""
