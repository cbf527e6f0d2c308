"""RockDynamic's inputs: the scene's volumes and marks, and the settings that they make."""

from pathlib import Path
from typing import Any

import slicer

from rockct.errors import InputError
from rockct.panel.logic import ModuleLogic
from rockct.progress import Steps
from rockct.scene import circles, display, flood, layouts, scans, segments, upright, volumes
from rockct.scene.parameters import Node
from rockct.scene.results import remove_node

FILLS = ("water", "oil", "dry")
"""The references, in the order in which one is chosen to register the rest to."""
MARKS = ("drift", "oil_region", "water_region")


class FloodInputsLogic(ModuleLogic):
    """The part of RockDynamic's logic that says which flood is to be computed."""

    def choose(self, role: str, node: Node) -> None:
        """A reference is no timed scan."""
        super().choose(role, node)
        if role in FILLS and node:
            rows = self.parameters["timed"]
            self.parameters.update(
                timed=[row for row in rows if row.get("volume") != node.GetName()]
            )

    def listVolumes(self) -> None:
        """List every volume that has no other part, as a timed scan."""
        parameters = self.parameters
        taken = {
            *map(parameters.reference, FILLS),
            *map(self.result, [*parameters["results"], "coloured"]),
        }
        listed = {row.get("volume") for row in parameters["timed"]}
        names = [
            node.GetName()
            for node in slicer.util.getNodesByClass("vtkMRMLScalarVolumeNode")
            if node not in taken and node.GetClassName() == "vtkMRMLScalarVolumeNode"
        ]
        parameters.update(
            timed=parameters["timed"] + [{"volume": name} for name in names if name not in listed]
        )

    def mark(self, role: str) -> Node:
        """A new line, to be drawn across the vial or a fluid; `role` is one of `MARKS`."""
        remove_node(self.parameters.reference(role))
        line = self._own(role, "vtkMRMLMarkupsLineNode", role.replace("_", " ").capitalize())
        line.CreateDefaultDisplayNodes()
        return line

    def showScan(self, scan: Node, overlay: Node = None) -> None:
        """With the inlet at the top."""
        display.show_in_slices(scan, overlay)
        upright.stand_upright(scan, reverse=self.parameters["reverse"])

    def _startAfresh(self, timed: list[Node], minutes: list[float | None]) -> None:
        self._drop("segmentation", *MARKS)
        for role in (*FILLS, "sequence"):
            self.parameters.refer(role, None)
        rows = [
            {"volume": node.GetName()} | ({} if at is None else {"minutes": at})
            for node, at in zip(timed, minutes, strict=True)
        ]
        self.parameters.update(timed=rows, drift=None, name="")
        self.parameters.refer("viewVolume", timed[0])
        self.showScan(timed[0])
        layouts.refit_slices()

    def _base(self) -> Node:
        if not (base := next(filter(None, map(self.parameters.reference, FILLS)), None)):
            raise InputError("Choose two of the dry, oil and water references first.")
        return base

    def _timedVolumes(self) -> list[tuple[Node, dict[str, Any]]]:
        if sequence := self.parameters.reference("sequence"):
            return [(node, {"minutes": at}) for node, at in flood.sequence_items(sequence)]
        found = []
        for row in self.parameters["timed"]:
            name = row.pop("volume", "")
            nodes = [
                n
                for n in slicer.util.getNodesByClass("vtkMRMLScalarVolumeNode")
                if n.GetName() == name
            ]
            if len(nodes) != 1 or "minutes" not in row:
                cause = (
                    f"{len(nodes)} volumes are named so" if len(nodes) != 1 else "it has no minutes"
                )
                raise InputError(f"The timed scan '{name}' cannot be used: {cause}.")
            found.append((nodes[0], row))
        return found

    def _marked(self, role: str, volume: Node) -> dict[str, Any] | None:
        lines = list(filter(None, [self.parameters.reference(role)]))
        for found in circles.circles_of(lines, volume, reverse=False):
            circle = {"column": found.column, "row": found.row, "radius": found.radius}
            return circle if role == "drift" else circle | {"slices": [found.from_slice] * 2}
        return None

    def _jobSettings(self, folder: Path, *, referencesOnly: bool = False) -> Steps[dict[str, Any]]:
        """The settings, with the volumes saved as their scans."""
        parameters, base = self.parameters, self._base()
        references = {role: node for role in FILLS if (node := parameters.reference(role))}
        timed = [] if referencesOnly else self._timedVolumes()
        fluids = {}
        for fluid in ("oil", "water"):
            # A number that is typed in overrides a mark.
            if parameters[f"{fluid}_hu"] is not None:
                fluids[f"{fluid}_hu"] = parameters[f"{fluid}_hu"]
            else:
                fluids[f"{fluid}_region"] = self._marked(
                    f"{fluid}_region", references.get(fluid, base)
                )
        settings: dict[str, Any] = parameters.table() | {
            "fluids": fluids,
            "drift": self._marked("drift", base) or parameters["drift"],
            "references": {role: f"{role}.nrrd" for role in references},
            "scans": [
                {"path": f"scan-{n}.nrrd", **row} for n, (_, row) in enumerate(timed, start=1)
            ],
            "regions": None,
        }
        names = [*settings["references"].values(), *(scan["path"] for scan in settings["scans"])]
        for name, node in zip(
            names, [*references.values(), *(node for node, _ in timed)], strict=True
        ):
            # A sequence's items have no transform of their own.
            inScene = node.GetScene() is slicer.mrmlScene
            yield from scans.save_scan(folder / name, node, base if inScene else None)
        if not referencesOnly and (plug := parameters.reference("segmentation")):
            labels = yield from segments.label_steps(
                plug, [(segments.named(plug, "core"), 1)], base
            )
            settings["regions"] = "edited-plug.nrrd"
            yield from volumes.save_voxels(
                folder / settings["regions"], labels, volumes.ijk_to_lps(base)
            )
        return settings

    def _state(self) -> object:
        parameters, plug = self.parameters, self.parameters.reference("segmentation")
        lines = filter(None, map(parameters.reference, MARKS))
        return (
            parameters.table(),
            [parameters[name] for name in ("oil_hu", "water_hu", "timed")],
            [parameters.reference(role) for role in (*FILLS, "sequence")],
            plug and segments.last_edit(plug),
            [
                slicer.util.arrayFromMarkupsControlPoints(line, world=True).tolist()
                for line in lines
            ],
        )
