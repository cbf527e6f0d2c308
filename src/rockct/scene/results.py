"""The nodes that a module made: grouped in one folder, and reused by the next run."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import slicer

from rockct.scene.parameters import Node, Parameters

ROLE_PREFIX = "result."
FOLDER_ATTRIBUTE = "RockCT.results"


class Results:
    """Hands out one node for each role."""

    def __init__(
        self, parameters: Parameters[Any], title: str, folder: str = "", role_prefix: str = ""
    ) -> None:
        """`folder` tells a module's second folder from its first, and `role_prefix` its roles."""
        self._parameters, self._title, self._folder = parameters, title, folder
        self._role_prefix = role_prefix
        self.used_roles: set[str] = set()

    def node(self, role: str, class_name: str, name: str, *, hidden: bool = False) -> Node:
        """The node in a role, which is made if the last run left none."""
        role = self._role_prefix + role
        self.used_roles.add(role)
        node = result_node(self._parameters, role)
        if not node:
            node = slicer.mrmlScene.CreateNodeByClass(class_name)
            node.UnRegister(None)  # Python holds a reference of its own
            # The Data module lists a node as it arrives, and would not notice a later change.
            _keep_out_of_data_module(node, hidden=hidden)
            node = slicer.mrmlScene.AddNode(node)
            self._parameters.refer(ROLE_PREFIX + role, node)
        node.SetName(name)
        _keep_out_of_data_module(node, hidden=hidden)
        if not node.GetHideFromEditors() and class_name != "vtkMRMLPlotSeriesNode":
            self._file_in_folder(node)
        return node

    def _file_in_folder(self, node: Node) -> None:
        hierarchy = slicer.mrmlScene.GetSubjectHierarchyNode()
        owner = self._parameters.node.GetAttribute("ModuleName") + self._folder
        items = slicer.util.getSubjectHierarchyItemChildren(hierarchy.GetSceneItemID(), True)
        folder = next(
            (item for item in items if hierarchy.GetItemAttribute(item, FOLDER_ATTRIBUTE) == owner),
            None,
        ) or hierarchy.CreateFolderItem(hierarchy.GetSceneItemID(), self._title)
        hierarchy.SetItemAttribute(folder, FOLDER_ATTRIBUTE, owner)
        hierarchy.SetItemName(folder, self._title)
        if item := hierarchy.GetItemByDataNode(node):
            hierarchy.SetItemParent(item, folder)
        else:
            hierarchy.CreateItem(folder, node)


def _keep_out_of_data_module(node: Node, *, hidden: bool) -> None:
    """A chart's series stay in the Plots module, where their colours can be changed."""
    if hidden:
        node.SetHideFromEditors(True)
    if node.IsA("vtkMRMLPlotSeriesNode"):
        constants = slicer.vtkMRMLSubjectHierarchyConstants
        node.SetAttribute(constants.GetSubjectHierarchyExcludeFromTreeAttributeName(), "1")


@contextmanager
def renewing_results(
    parameters: Parameters[Any], title: str, prefix: str = ""
) -> Iterator[Results]:
    """Hand out a run's result nodes, and afterwards remove those that were not renewed.

    They would pass for current ones. Only roles that start with `prefix` are concerned.
    """
    results = Results(parameters, title)
    with slicer.util.NodeModify(parameters.node):  # or the form would be redrawn for each node
        yield results
        others = {role for role in parameters["results"] if not role.startswith(prefix)}
        remove_results(parameters, set(parameters["results"]) - others - results.used_roles)
        parameters.update(results=sorted(others | results.used_roles))


@contextmanager
def renewing_step_results(
    parameters: Parameters[Any], title: str, step: str, listed_in: str
) -> Iterator[Results]:
    """Do as `renewing_results` does for a later step, whose nodes outlive the module's others.

    They have a folder of their own and the roles `<step>.<role>`, which the parameter `listed_in`
    lists.
    """
    results = Results(parameters, title, step, f"{step}.")
    with slicer.util.NodeModify(parameters.node):
        yield results
        remove_results(parameters, set(parameters[listed_in]) - results.used_roles)
        parameters.update(**{listed_in: sorted(results.used_roles)})


def remove_results(parameters: Parameters[Any], roles: Iterable[str]) -> None:
    """Remove the nodes in these roles. Colours go last, or VTK logs errors for their maps."""
    nodes = [node for role in sorted(roles) if (node := result_node(parameters, role))]
    for node in sorted(nodes, key=lambda each: each.IsA("vtkMRMLColorNode")):
        remove_node(node)


def result_node(parameters: Parameters[Any], role: str) -> Node:
    return parameters.reference(ROLE_PREFIX + role)


def remove_node(node: Node) -> None:
    """Remove a node with its display and storage nodes."""
    if not node:
        return
    owned = [node.GetStorageNode()] if node.IsA("vtkMRMLStorableNode") else []
    if node.IsA("vtkMRMLDisplayableNode"):
        owned += [node.GetNthDisplayNode(n) for n in range(node.GetNumberOfDisplayNodes())]
    # A legend goes first, since it logs errors if it outlives what it explains.
    legends = [each for each in owned if each and each.IsA("vtkMRMLColorLegendDisplayNode")]
    for each in (*legends, node, *owned):
        if each and each.GetScene():
            slicer.mrmlScene.RemoveNode(each)
