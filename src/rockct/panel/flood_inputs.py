"""RockDynamic's inputs: the scene's volumes and marks, and the settings that they make."""

from collections.abc import Sequence
from pathlib import Path

import slicer

from rockct.declaration import declared
from rockct.errors import InputError, suggestion
from rockct.io.settings import SettingsTable
from rockct.jobs.flood.settings import Fluids
from rockct.panel.logic import ModuleLogic
from rockct.progress import Steps
from rockct.scene import circles, display, flood, layouts, scans, segments, upright, volumes
from rockct.scene.parameters import Node
from rockct.scene.results import remove_node

FILLS = ("water", "gas", "oil", "dry")
"""The references, in the order in which one is chosen to register the rest to."""
MARKS = ("drift", "oil_region", "water_region")
CLEANED = "cleanedScan"
"""The role of the scan after cleaning."""
FLUID_NUMBERS = tuple(name for name, each in declared(Fluids).items() if not each.is_table)
FLOOD_EXTRAS: dict[str, object] = {
    **dict.fromkeys(FLUID_NUMBERS),
    "timed": [],
    "repeats": [],
    "cleanedFill": "dry",
}
"""What the form holds in the place of the settings that name files."""


class FloodInputsLogic(ModuleLogic):
    """The part of RockDynamic's logic that says which flood is to be computed."""

    def choose(self, role: str, node: Node) -> None:
        """Take a node. One that becomes a reference leaves the list of timed scans."""
        super().choose(role, node)
        if role in (*FILLS, CLEANED) and node:
            self._unlist(node.GetName())

    def addRepeat(self, volume: Node, fill: str) -> None:
        """Average a volume with a reference: `fill` is dry, oil, gas, water or cleaned."""
        self._unlist(volume.GetName())
        row = {"volume": volume.GetName()} | ({"fill": fill} if fill else {})
        self.parameters.update(repeats=[*self.parameters["repeats"], row])

    def listVolumes(self) -> None:
        """List every volume that has no other part, as a timed scan."""
        parameters = self.parameters
        taken = {
            *map(parameters.reference, (*FILLS, CLEANED)),
            *map(self.result, [*parameters["results"], "coloured"]),
        }
        listed = {row.get("volume") for row in parameters["timed"] + parameters["repeats"]}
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
        """Show a scan with the inlet at the top, and a map over it."""
        display.show_in_slices(scan, overlay)
        upright.stand_upright(scan, reverse=self.parameters["reverse"])

    def _startAfresh(self, timed: list[Node], minutes: Sequence[float | None]) -> None:
        """List these timed scans, and forget what belonged to the last flood."""
        self._drop("segmentation", *MARKS)
        for role in (*FILLS, CLEANED, "sequence"):
            self.parameters.refer(role, None)
        rows = [
            {"volume": node.GetName()} | ({} if at is None else {"minutes": at})
            for node, at in zip(timed, minutes, strict=True)
        ]
        self.parameters.update(
            timed=rows, repeats=[], drift=None, name="", lab_porosity=None, lab_pore_ml=None
        )
        self.parameters.refer("viewVolume", timed[0])
        self.showScan(timed[0])
        layouts.refit_slices()

    def _unlist(self, name: str) -> None:
        rows = self.parameters["timed"]
        self.parameters.update(timed=[row for row in rows if row.get("volume") != name])

    def _base(self) -> Node:
        """The reference to which the other scans are registered."""
        if not (base := next(filter(None, map(self.parameters.reference, FILLS)), None)):
            raise InputError("Choose two of the dry, oil, water and gas references first.")
        return base

    def _timedVolumes(self) -> list[tuple[Node, SettingsTable]]:
        if sequence := self.parameters.reference("sequence"):
            return [(node, {"minutes": at}) for node, at in flood.sequence_items(sequence)]
        found = []
        for row in self.parameters["timed"]:
            name = row.pop("volume", "")
            volume = volumeNamed(name, "timed scan")
            if "minutes" not in row:
                raise InputError(f"The timed scan '{name}' cannot be used: it has no minutes.")
            found.append((volume, row))
        return found

    def _referenceVolumes(self) -> dict[str, list[Node]]:
        """By role: the chosen volume, and then its repeats."""
        parameters = self.parameters
        found = {role: [node] for role in (*FILLS, CLEANED) if (node := parameters.reference(role))}
        roles = {role: role for role in FILLS} | {"cleaned": CLEANED}
        for row in parameters["repeats"]:
            name, fill = row.get("volume", ""), row.get("fill", "").strip().lower()
            if fill not in roles:
                raise InputError(f"Say which scan '{name}' repeats. {suggestion(fill, roles)}")
            if roles[fill] not in found:
                raise InputError(f"'{name}' repeats the {fill} scan, but none is chosen.")
            found[roles[fill]].append(volumeNamed(name, "repeated scan"))
        return found

    def _fluids(self) -> dict[str, object]:
        """The fluids' settings. A number that is typed in overrides a mark."""
        parameters = self.parameters
        fluids = {name: parameters[name] for name in FLUID_NUMBERS if parameters[name] is not None}
        for fluid in ("oil", "water"):
            if f"{fluid}_hu" not in fluids:
                scan = parameters.reference(fluid) or self._base()
                fluids[f"{fluid}_region"] = self._marked(f"{fluid}_region", scan)
        return fluids

    def _marked(self, role: str, volume: Node) -> SettingsTable | None:
        """The circle that the line in a role marks on a volume, as a setting."""
        line = self.parameters.reference(role)
        if not line or not (drawn := circles.circles_of([line], volume, reverse=False)):
            return None
        (found,) = drawn
        circle = {"column": found.column, "row": found.row, "radius": found.radius}
        return circle if role == "drift" else circle | {"slices": [found.from_slice] * 2}

    def _jobSettings(self, folder: Path, *, referencesOnly: bool = False) -> Steps[SettingsTable]:
        """The settings, with the volumes saved as their scans."""
        parameters, base = self.parameters, self._base()
        files: dict[str, Node] = {}

        def saved(stem: str, repeats: list[Node]) -> str | list[str]:
            """Name a file for each volume, and note in `files` that it is to be written."""
            names = [f"{stem}.nrrd", *(f"{stem}-{n + 1}.nrrd" for n in range(1, len(repeats)))]
            files.update(zip(names, repeats, strict=True))
            return names if len(names) > 1 else names[0]

        references = self._referenceVolumes()
        cleaned = references.pop(CLEANED, None)
        timed = [] if referencesOnly else self._timedVolumes()
        settings: SettingsTable = parameters.table() | {
            "fluids": self._fluids(),
            "drift": self._marked("drift", base) or parameters["drift"],
            "references": {fill: saved(fill, nodes) for fill, nodes in references.items()},
            "scans": [
                {"path": saved(f"scan-{n}", [node]), **row}
                for n, (node, row) in enumerate(timed, start=1)
            ],
            "cleaned": None,
            "regions": None,
        }
        if cleaned and not referencesOnly:
            settings["cleaned"] = {parameters["cleanedFill"]: saved("cleaned", cleaned)}
        for name, node in files.items():
            # A sequence's items have no transform of their own.
            inScene = node.GetScene() is slicer.mrmlScene
            yield from scans.save_scan(folder / name, node, base if inScene else None)
        if not referencesOnly and (plug := parameters.reference("segmentation")):
            labels = yield from segments.mask_steps(plug, "core", base)
            settings["regions"] = "edited-plug.nrrd"
            yield from volumes.save_voxels(
                folder / settings["regions"], labels, volumes.ijk_to_lps(base)
            )
        return settings

    def _computedWith(self) -> SettingsTable:
        return super()._computedWith() | {name: self.parameters[name] for name in FLOOD_EXTRAS}

    def _state(self) -> object:
        parameters, plug = self.parameters, self.parameters.reference("segmentation")
        lines = filter(None, map(parameters.reference, MARKS))
        sequence = parameters.reference("sequence")
        return (
            self._computedWith(),
            [parameters.reference(role) for role in (*FILLS, CLEANED, "sequence")],
            sequence and flood.sequence_index(sequence),
            plug and segments.last_edit(plug),
            [
                slicer.util.arrayFromMarkupsControlPoints(line, world=True).tolist()
                for line in lines
            ],
        )


def volumeNamed(name: str, what: str) -> Node:
    """The scene's one volume of this name. `what` says in a refusal what it was wanted as."""
    nodes = slicer.util.getNodesByClass("vtkMRMLScalarVolumeNode")
    found = [node for node in nodes if node.GetName() == name]
    if len(found) != 1:
        raise InputError(f"The {what} '{name}' cannot be used: {len(found)} volumes are named so.")
    return found[0]
