"""RockStaticLogic on Slicer's real scene, with no widget."""

import numpy as np
import pydicom
import pytest
import slicer
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from support.cores import SMALL_CORE, column, read_csv, voxels_of

from rockct import InputError, RodSettings, StaticSettings, analyse_static
from rockct.io.nrrd import write_nrrd
from rockct.progress import finish
from rockct.scene import scans, segments, volumes
from rockct.static.columns import COLUMNS

TRUE_RHOB = np.array([bed.bulk_density for bed in SMALL_CORE.bed_of_slice])
SPACING = np.diag([235 / 256, 235 / 256, 2.0, 1.0])
OBLIQUE = np.eye(4)
OBLIQUE[:3] = np.c_[Rotation.from_euler("xyz", (25, -40, 70), True).as_matrix(), (30, -5, 210)]
BACKWARD = np.diag([1.0, 1.0, -1.0, 1.0])


@pytest.fixture
def logic(desktop):
    return desktop.load_module("RockStatic").RockStaticLogic()


def add_scans(logic, placement=OBLIQUE):
    nodes = [
        slicer.util.addVolumeFromArray(voxels_of(SMALL_CORE.scan(kv)), placement @ SPACING, f"{kv}")
        for kv in (140, 80)
    ]
    logic.setScans(*nodes)
    return nodes


def curve(logic, name):
    return slicer.util.arrayFromTableColumn(logic.result("log"), name).copy()


def world_of(volume, ijk):
    return (volumes.RAS_TO_LPS @ volumes.ijk_to_lps(volume) @ (*ijk, 1))[:3]


@pytest.mark.study
def test_self_test(desktop):
    desktop.has_real_children = True
    desktop.load_module("RockStatic").RockStaticTest().runTest()


def test_a_study_gives_the_numbers_of_the_command_line(desktop, logic, small_scan):
    desktop.import_dicom(small_scan.iterdir())
    (study,) = scans.studies()
    logic.loadStudy(study.uid)
    assert logic.parameters.reference("highVolume").GetAttribute("RockCT.kv") == "140"
    logic.detect()
    logic.compute()
    expected = analyse_static(StaticSettings(inputs=[small_scan])).log
    for name in ("depth", "rhob", "pef", "zeff", "porosity", "excluded_fraction"):
        assert_allclose(curve(logic, name), getattr(expected, name), rtol=1e-9)
    assert logic.result("log").GetColumnUnitLabel("rhob") == "g/cm3"
    assert logic.result("log").GetColumnUnitLabel("depth") == "ft"
    assert logic.result("log").GetColumnDescription("pef") == COLUMNS["pef"].description != ""


def test_a_slice_that_a_study_lacks_stays_missing(desktop, logic, small_scan):
    desktop.import_dicom(path for path in small_scan.iterdir() if path.name != "S03I00002.dcm")
    logic.loadStudy(scans.studies()[0].uid)
    assert logic.compute()["flags"]["missing"] == 1
    assert np.isnan(curve(logic, "rhob")[1])


def test_volumes_from_the_dicom_module_keep_their_top_and_name(desktop, logic, small_scan):
    """That module orders slices by position, whichever end was scanned first."""
    desktop.import_dicom(small_scan.iterdir())
    nodes = []
    for series, kv in (("S02", 140), ("S03", 80)):
        matrix = volumes.RAS_TO_LPS @ volumes.reversed_slices(SPACING, 16)
        nodes.append(slicer.util.addVolumeFromArray(voxels_of(SMALL_CORE.scan(kv))[::-1], matrix))
        paths = sorted(small_scan.glob(f"{series}*"), reverse=True)
        uids = (pydicom.dcmread(path).SOPInstanceUID for path in paths)
        nodes[-1].SetAttribute("DICOM.instanceUIDs", " ".join(uids))
    logic.setScans(*nodes)
    assert logic.compute()["top"] == 4553
    assert_allclose(curve(logic, "rhob"), TRUE_RHOB, atol=0.02)


def test_a_left_handed_file_keeps_its_top(logic, tmp_path):
    nodes = []
    for kv in (140, 80):
        write_nrrd(tmp_path / f"{kv}.nrrd", voxels_of(SMALL_CORE.scan(kv)), BACKWARD @ SPACING)
        nodes.append(
            slicer.modules.volumes.logic().AddArchetypeVolume(str(tmp_path / f"{kv}.nrrd"), "v")
        )
    assert np.linalg.det(volumes.ijk_to_lps(nodes[0])) > 0  # Slicer has reversed the slices
    logic.setScans(*nodes)
    logic.compute()
    assert_allclose(curve(logic, "rhob"), TRUE_RHOB, atol=0.02)


def test_maps_lie_on_an_oblique_scan_under_its_transform(logic):
    high, low = add_scans(logic)
    transform = slicer.mrmlScene.AddNewNodeByClass("vtkMRMLLinearTransformNode")
    slicer.util.updateTransformMatrixFromArray(transform, OBLIQUE)
    for node in (high, low):
        node.SetAndObserveTransformNodeID(transform.GetID())
    logic.detect()
    logic.compute()
    assert_allclose(curve(logic, "rhob"), TRUE_RHOB, atol=0.02)
    rhob = logic.result("map.rhob")
    assert_allclose(volumes.ijk_to_lps(rhob, high), volumes.ijk_to_lps(high), atol=1e-6)
    assert slicer.util.arrayFromVolume(rhob)[14, 90:120, 115:140].mean() == pytest.approx(
        TRUE_RHOB[14], abs=0.02
    )
    legend = slicer.vtkSlicerColorLogic.GetColorLegendDisplayNode(rhob)
    assert legend.GetTitleText() == "Bulk density\n(g/cm3)"


def test_a_segmentation_with_an_extent_and_a_grid_of_its_own(logic):
    high, _ = add_scans(logic)
    slicer.util.arrayFromVolume(high)[:, 90:110, 100:120] -= 77
    logic.setScans(high)
    # Half-size voxels that cover columns 100-119, rows 90-109 and slices 1-3 of the scan.
    fine = np.diag([0.5, 0.5, 1, 1])
    fine[:3, 3] = (99.75, 89.75, 1)
    image = volumes.oriented_image((3, 40, 40), np.uint8, volumes.ijk_to_lps(high) @ fine)
    volumes.image_array(image)[:] = 1
    node = slicer.mrmlScene.AddNewNodeByClass("vtkMRMLSegmentationNode")
    segments.set_segments(node, image, [segments.Segment(1, "Core", (0, 1, 0))], high)
    logic.parameters.refer("segmentation", node)
    logic.compute()
    expected = np.full(16, np.nan)
    expected[1:4] = slicer.util.arrayFromVolume(high)[1:4, 90:110, 100:120].mean(axis=(1, 2))
    assert_allclose(curve(logic, "ct_hu"), expected)


def test_rods_are_matched_to_segments_by_name(logic):
    add_scans(logic)
    logic.detect()
    logic.parameters.update(rods=[RodSettings(name) for name in ("agua", "quartz", "PTFE")])
    logic.compute()
    assert_allclose(curve(logic, "rhob"), TRUE_RHOB, atol=0.02)
    logic.parameters.update(rods=[RodSettings(name) for name in ("water", "aluminium", "teflon")])
    with pytest.raises(InputError, match="no segment named 'aluminium'"):
        logic.compute()


@pytest.mark.parametrize(("reverse", "rows"), [(False, slice(13, 16)), (True, slice(2, 16))])
def test_a_circle_holds_from_its_slice_downward(logic, reverse, rows):
    high, _ = add_scans(logic)
    logic.parameters.update(reverse=reverse)
    line = logic.addCircle()
    for ijk in ((110, 100, 13), (130, 100, 13)):
        line.AddControlPoint(world_of(high, ijk))
    (circle,) = logic.coreCircles()
    assert (circle.column, circle.row, circle.radius, circle.from_slice) == (
        120,
        100,
        10,
        rows.start,
    )
    logic.compute()
    excluded = curve(logic, "excluded_fraction")
    assert excluded[rows.start] == 0  # a circle has no rim
    assert excluded[rows.start - 1] > 0.1
    line.SetNthControlPointPosition(1, world_of(high, (130, 100, 5)))
    with pytest.raises(InputError, match="does not lie in one slice"):
        logic.compute()


def test_a_rerun_updates_its_nodes_and_removes_what_it_no_longer_makes(logic):
    high, _ = add_scans(logic)
    logic.compute()
    logic.render()
    table, count = logic.result("log"), slicer.mrmlScene.GetNumberOfNodes()
    logic.parameters.update(pore_fluid="air")
    assert logic.isOutdated()
    logic.compute()
    assert (logic.result("log"), slicer.mrmlScene.GetNumberOfNodes()) == (table, count)
    assert_allclose(curve(logic, "rhob"), curve(logic, "electron_density") / 0.998)
    assert not logic.isOutdated()
    hierarchy = slicer.mrmlScene.GetSubjectHierarchyNode()
    roles = ("log", "rods", "chart.rhob", "chart.crossplot", "map.rhob", "map.zeff", "map.pef")
    (folder,) = {
        hierarchy.GetItemParent(hierarchy.GetItemByDataNode(logic.result(r))) for r in roles
    }
    assert hierarchy.GetItemName(folder) == "RockStatic: 140"

    logic.setScans(high)
    logic.compute()
    assert [role for role in roles if logic.result(role)] == ["log"]


@pytest.mark.parametrize(
    "placement",
    [pytest.param(OBLIQUE, marks=pytest.mark.study), BACKWARD],
    ids=["oblique", "left-handed"],
)
def test_a_saved_scene_comes_back_whole(desktop, logic, tmp_path, placement):
    high, _ = add_scans(logic, placement)
    logic.parameters.update(top=4553.0001, statistic="median", company='Núñez & "Co" <1>')
    logic.detect()
    line = logic.addCircle()
    for ijk in ((110, 100, 13), (130, 100, 13)):
        line.AddControlPoint(world_of(high, ijk))
    logic.compute()
    settings, depth, rhob = logic.parameters.settings, curve(logic, "depth"), curve(logic, "rhob")

    desktop.save_and_reload(tmp_path / "scene.mrb")
    assert logic.parameters.settings == settings
    assert_allclose(curve(logic, "depth"), depth, rtol=1e-12)
    assert_allclose(curve(logic, "rhob"), rhob, rtol=1e-5)
    tables = slicer.mrmlScene.GetNumberOfNodesByClass("vtkMRMLTableNode")
    logic.compute()
    assert_allclose(curve(logic, "rhob"), rhob, rtol=1e-9)
    assert slicer.mrmlScene.GetNumberOfNodesByClass("vtkMRMLTableNode") == tables


@pytest.mark.study
def test_the_export_repeats_on_the_command_line(logic, rockct, tmp_path):
    add_scans(logic, BACKWARD)
    logic.parameters.update(method="classic", reverse=True, section="C1T02 10-10.1")
    logic.detect()
    logic.compute()
    out = logic.export(tmp_path / "exported ñ").rename(tmp_path / "moved")
    exported = read_csv(out / "log.csv")
    assert_allclose(column(exported, "rhob"), curve(logic, "rhob"))
    before = {path.name for path in out.iterdir()}
    assert {"log.las", "report.html", "rhob.nrrd", "edited-regions.nrrd"} < before
    rockct("static", "--settings", out / "settings.toml", "--out", out)
    assert read_csv(out / "log.csv") == exported
    assert {path.name for path in out.iterdir()} == before


def test_a_table_of_ct_numbers_in_a_real_child(desktop, logic, tmp_path):
    desktop.has_real_children = True
    (tmp_path / "t.txt").write_text("0 1464 1725 1464 1725 1003 1061 -1.16 4.35\n")
    logic.setTable(tmp_path / "t.txt")
    logic.parameters.update(method="classic")
    logic.compute()
    assert curve(logic, "rhob") == pytest.approx([2.29], abs=2e-4)


def test_swapped_volumes_are_refused(logic):
    logic.setScans(*add_scans(logic)[::-1])
    with pytest.raises(InputError, match="swapped"):
        logic.compute()


@pytest.mark.parametrize("corner", [(0, 0, 0), (30, 40, 3), (-5, 250, -2), (300, 0, 0)])
def test_segments_on_the_scans_grid_are_read_as_slicer_would_merge_them(logic, corner):
    high, _ = add_scans(logic)
    shift = np.eye(4)
    shift[:3, 3] = corner
    image = volumes.oriented_image((6, 20, 30), np.uint8, volumes.ijk_to_lps(high) @ shift)
    volumes.image_array(image)[:] = np.random.default_rng(0).integers(0, 3, (6, 20, 30))
    node = slicer.mrmlScene.AddNewNodeByClass("vtkMRMLSegmentationNode")
    segments.set_segments(node, image, [segments.Segment(n, "s", (0, 1, 0)) for n in (1, 2)], high)
    overlapping = node.GetSegmentation().AddEmptySegment()
    painted = np.zeros_like(slicer.util.arrayFromVolume(high), dtype=np.uint8)
    painted[2:5, 10:50, 10:40] = 1
    slicer.util.updateSegmentBinaryLabelmapFromArray(painted, node, overlapping, high)
    labels = [("Segment_2", 7), (overlapping, 4), ("Segment_1", 9)]
    assert next(segments.label_steps(node, labels, high))
    expected = segments._resampled_labels(node, labels, high)
    np.testing.assert_array_equal(finish(segments.label_steps(node, labels, high)), expected)


def test_a_long_scan_takes_its_window_from_a_sample(desktop):
    image = volumes.oriented_image((64, 8, 8), np.int16, SPACING)
    volumes.image_array(image)[:] = np.repeat([-1000, 2000], 4)
    volume = slicer.mrmlScene.AddNewNodeByClass("vtkMRMLScalarVolumeNode")
    volumes.set_image(volume, image)
    display = volume.GetDisplayNode()
    assert not display.GetAutoWindowLevel()
    assert (display.GetWindowLevelMin(), display.GetWindowLevelMax()) == (-1000, 2000)
