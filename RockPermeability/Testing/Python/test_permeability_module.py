"""RockPermeability's logic and widget on Slicer's real scene."""

import json

import numpy as np
import pytest
import slicer
from distributed import Client
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from support.cluster import dask_cluster
from vtk.util.numpy_support import vtk_to_numpy

from rockct import InputError
from rockct.jobs.pores import tasks
from rockct.pores.synthetic import grey_scan, random_rock, square_duct
from rockct.scene import segments, shapes

TURN = Rotation.from_euler("xyz", (25, -40, 70), True).as_matrix()
OBLIQUE = np.eye(4)
OBLIQUE[:3] = np.c_[0.002 * TURN, (3, -1, 2)]


def points_of(model):
    return vtk_to_numpy(model.GetPolyData().GetPoints().GetData())


@pytest.fixture
def duct_logic(desktop):
    """A duct along the first axis of an oblique volume."""
    logic = desktop.load_module("RockPermeability").RockPermeabilityLogic()
    duct = np.ascontiguousarray(np.moveaxis(square_duct(10, 30), 0, 2), dtype=np.uint8)
    logic.choose("volume", slicer.util.addVolumeFromArray(duct, OBLIQUE))
    logic.parameters.update(pore_value=1, checks=False)
    return logic


def test_self_test(desktop):
    desktop.load_module("RockPermeability").RockPermeabilityTest().runTest()


def test_models_follow_the_volumes_own_orientation(desktop, duct_logic, tmp_path):
    duct_logic.solve()
    desktop.save_and_reload(tmp_path / "scene.mrb")
    one, other = points_of(duct_logic.result("axis.1"))
    assert abs((one - other) @ TURN[:, 0]) == pytest.approx(np.linalg.norm(one - other), rel=1e-4)
    assert_allclose((one + other) / 2, (OBLIQUE @ (14.5, 5.5, 5.5, 1))[:3], atol=1e-5)
    extents = np.ptp(points_of(duct_logic.result("ellipsoid")) @ TURN, axis=0)
    assert extents[0] > 20 * extents[1:].max()
    in_voxels = (points_of(duct_logic.result("streamlines")) - OBLIQUE[:3, 3]) @ TURN / 0.002
    assert np.ptp(in_voxels[:, 0]) > 28
    assert 0.5 < in_voxels[:, 1:].min() < in_voxels[:, 1:].max() < 10.5


def test_the_speed_legend_starts_at_0_after_a_reload(desktop, duct_logic, tmp_path):
    duct_logic.parameters.update(axis="x")
    duct_logic.solve()
    desktop.save_and_reload(tmp_path / "scene.mrb")
    assert duct_logic.result("speed").GetDisplayNode().GetWindowLevelMin() == 0


def test_the_box_may_not_outgrow_what_was_segmented(duct_logic):
    roi, volume = duct_logic.addBox(), duct_logic.parameters.reference("volume")
    assert shapes.box_of(roi, volume) == (slice(2, 10), slice(2, 10), slice(5, 25))
    duct_logic.segment()
    shapes.fit_box(roi, volume)
    with pytest.raises(InputError, match="beyond what was segmented"):
        duct_logic.solve()


def test_empty_ends_stay_out_of_the_segment_and_the_solve(desktop):
    rock = random_rock(32, 0.35, (1.5,) * 3)
    grey = grey_scan(np.pad(rock, [(6, 6), (0, 0), (0, 0)], constant_values=True))
    logic = desktop.load_module("RockPermeability").RockPermeabilityLogic()
    volume = slicer.util.addVolumeFromArray(grey, OBLIQUE)
    logic.choose("volume", volume)
    logic.parameters.update(checks=False, axis="z")
    found = logic.segment()
    assert "were left out" in found["warnings"][0]
    assert "by the steepest edges" in found["lines"][1]
    node = logic.parameters.reference("segmentation")
    pores = slicer.util.arrayFromSegmentBinaryLabelmap(node, segments.named(node, "pores"), volume)
    assert not pores[:6].any()
    assert np.mean(pores[9:35] == rock[3:29]) > 0.93
    summary = logic.solve()
    assert summary["porosity"] == pytest.approx(0.35, abs=0.02)
    assert summary["k_md"]["z"] > 0


def test_a_placeholder_spacing_is_asked_about(duct_logic):
    duct_logic.parameters.reference("volume").SetSpacing(1, 1, 1)
    with pytest.raises(InputError, match="What is the voxel size"):
        duct_logic.solve()


def test_the_buttons_segment_solve_and_export(desktop, duct_logic, tmp_path, monkeypatch):
    named, analyse = [], tasks.analyse_permeability

    def solve_here(*arguments, scheduler):
        named.append(scheduler)
        return analyse(*arguments)

    monkeypatch.setattr(tasks, "analyse_permeability", solve_here)
    widget = desktop.open_widget("RockPermeability")
    ui = widget.ui
    ui.schedulerAddress.text, ui.exportFolder.currentPath = " a cluster ", str(tmp_path)
    for button in (ui.segmentButton, ui.solveButton, ui.exportButton):
        desktop.run(widget, button)
    assert f"Porosity {10**2 / 12**2:.4f}" in ui.poresLabel.text
    exported = json.loads((tmp_path / "summary.json").read_text())
    assert exported["k_md"] == pytest.approx(duct_logic.parameters["summary"]["k_md"])
    assert named == ["a cluster", "a cluster"]


@pytest.mark.study
def test_segment_edit_solve_export(desktop, rockct, tmp_path):
    desktop.has_real_children = True
    widget = desktop.open_widget("RockPermeability")
    ui, logic = widget.ui, widget.logic
    desktop.run(widget, ui.sampleButton)
    ui.boxButton.click()
    desktop.run(widget, ui.segmentButton)
    assert "Porosity 0.2" in ui.poresLabel.text
    ui.axis.currentIndex, ui.checks.checked = 3, False

    ui.solveButton.click()
    desktop.wait(lambda: logic.result("chart.live") or not widget.runner.isBusy)
    assert widget.runner.isBusy, "the chart must appear while the solver runs"
    desktop.wait(lambda: not widget.runner.isBusy)
    summary = logic.parameters["summary"]
    assert summary["shape"] == [64, 64, 64]
    assert slicer.util.arrayFromTableColumn(logic.result("convergence"), "z")[-1] <= 0.1
    assert (ui.ellipsoidButton.enabled, ui.streamlinesButton.enabled) == (False, True)

    ui.exportFolder.currentPath = str(tmp_path / "a")
    desktop.run(widget, ui.exportButton)
    rockct("permeability", "--settings", tmp_path / "a" / "settings.toml", "--out", tmp_path / "b")
    repeated = json.loads((tmp_path / "b" / "summary.json").read_text())
    assert repeated["k_md"] == pytest.approx(summary["k_md"], rel=1e-6)

    ui.editButton.click()
    node, volume = desktop.editor.chosen
    pores = slicer.util.arrayFromSegmentBinaryLabelmap(node, segments.named(node, "pores"), volume)
    pores[48] = 0
    slicer.util.updateSegmentBinaryLabelmapFromArray(
        pores, node, segments.named(node, "pores"), volume
    )
    desktop.run(widget, ui.solveButton)
    assert "does not percolate" in ui.summaryLabel.text
    assert not logic.result("speed")


@pytest.mark.study
def test_solves_go_to_the_scheduler_that_is_named(desktop, tmp_path):
    desktop.has_real_children = True
    widget = desktop.open_widget("RockPermeability")
    duct = square_duct(20, 24)
    volume = slicer.util.addVolumeFromArray(duct.astype(np.uint8), np.diag([0.002] * 3 + [1]))
    widget.logic.choose("volume", volume)
    widget.logic.parameters.update(pore_value=1, checks=False, axis="z")
    with dask_cluster(tmp_path) as (address, _), Client(address) as client:
        widget.ui.schedulerAddress.text = address
        desktop.run(widget, widget.ui.solveButton)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) == 1
    found = widget.logic.parameters["summary"]["k_voxel2"]["z"]
    assert found == pytest.approx(0.0351443 * 20**2 * duct.mean(), rel=0.02)
