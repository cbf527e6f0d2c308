"""The part of RockPorosity's logic that gives each photograph its pixel size."""

import json

import numpy as np

from rockct.errors import InputError
from rockct.panel.logic import ModuleLogic
from rockct.porosity.names import objective_name
from rockct.scene import volumes
from rockct.scene.parameters import Node
from rockct.scene.results import remove_node

SCALE_KEYS = ("pixel_um", "objective", "barUm")
SCALE = "RockCT.scale"
"""On a photograph that is not the chosen one: what the form's `SCALE_KEYS` held for it."""
HAD_PHOTOGRAPH = "RockCT.hadPhotograph"
"""On the parameter node, once any photograph has been chosen."""


class PhotographScaleLogic(ModuleLogic):
    """The scale bar, and the table of calibrations that it fills."""

    def markBar(self) -> Node:
        """A new line, to be drawn along the scale bar."""
        self._required("photograph", "a photograph")
        remove_node(self.parameters.reference("bar"))
        line = self._own("bar", "vtkMRMLMarkupsLineNode", "Scale bar")
        line.CreateDefaultDisplayNodes()
        # In the scene a pixel is 1 mm, so Slicer's own length would be a false one.
        line.GetMeasurement("length").SetEnabled(False)
        return line

    def calibrate(self) -> float:
        """Set the pixel size from the line and `barUm`, and keep it under the objective's name."""
        parameters, line = self.parameters, self.parameters.reference("bar")
        if not line or line.GetNumberOfDefinedControlPoints() < 2:
            raise InputError("Draw a line along the scale bar first.")
        photograph = self._required("photograph", "a photograph")
        one, other = (
            volumes.world_to_ijk(photograph, tuple(line.GetNthControlPointPositionWorld(n)))
            for n in (0, 1)
        )
        lengthPx = float(np.hypot(*(one - other)[:2]))
        barUm = parameters["barUm"]
        if not isinstance(barUm, float | int) or barUm <= 0 or lengthPx < 1:
            raise InputError(
                "Give the scale bar's length in micrometres, and draw along all of it."
            )
        size: float = round(barUm / lengthPx, 6)
        if name := objective_name(parameters["objective"] or ""):
            others = [
                row
                for row in parameters["calibrations"]
                if objective_name(row.get("objective", "")) != name
            ]
            parameters.update(calibrations=[*others, {"objective": name, "pixel_um": size}])
        parameters.update(pixel_um=None if name else size)
        line.SetName(f"Scale bar, {barUm:g} um")
        return size

    def _changeScale(self, old: Node, new: Node) -> None:
        """Keep the scale with the old photograph, and take up the new one's.

        What was typed before any photograph was chosen is meant for the first.
        """
        parameters = self.parameters
        if old:
            old.SetAttribute(SCALE, json.dumps({name: parameters[name] for name in SCALE_KEYS}))
        if old or parameters.node.GetAttribute(HAD_PHOTOGRAPH):
            kept = json.loads((new and new.GetAttribute(SCALE)) or "{}")
            parameters.update(**dict.fromkeys(SCALE_KEYS) | kept)
        parameters.node.SetAttribute(HAD_PHOTOGRAPH, "1")
