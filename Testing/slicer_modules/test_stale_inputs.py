"""Nothing that belongs to earlier data or earlier settings passes for current."""

import numpy as np
import pytest
import slicer
from support.cores import SMALL_CORE, voxels_of

from rockct.flood.synthetic import SyntheticFlood
from rockct.io.dicom_writer import write_series
from rockct.io.pictures import write_picture
from rockct.porosity import synthetic
from rockct.progress import finish
from rockct.scene import scans, segments

CT_NUMBERS = "0 1464 1725 1464 1725 1003 1061 -1.16 4.35\n"


def add_slit(width):
    """A segmented image of 12 voxels a side, whose 1s are a slit so wide."""
    voxels = np.zeros((12, 12, 12), np.uint8)
    voxels[:, :, 3 : 3 + width] = 1
    return slicer.util.addVolumeFromArray(voxels, np.diag([0.002] * 3 + [1]))


def add_segment(node, name, painted, volume):
    key = node.GetSegmentation().AddEmptySegment("", name)
    slicer.util.updateSegmentBinaryLabelmapFromArray(painted.astype(np.uint8), node, key, volume)


@pytest.fixture
def photograph(tmp_path):
    pores, grains = synthetic.grain_pack((120, 160), 0.2, 20)
    write_picture(tmp_path / "a.png", synthetic.photograph(pores, grains))
    return tmp_path / "a.png"


def test_a_change_during_a_run_is_out_of_date_in_the_saved_scene_too(desktop, tmp_path):
    logic = desktop.load_module("RockStatic").RockStaticLogic()
    (tmp_path / "t.txt").write_text(CT_NUMBERS)
    logic.setTable(tmp_path / "t.txt")
    steps = logic.computeSteps()
    next(steps)
    logic.parameters.update(pore_fluid="air")
    finish(steps)
    desktop.save_and_reload(tmp_path / "scene.mrb")
    assert logic.isOutdated()
    logic.parameters.update(pore_fluid="water")
    assert not logic.isOutdated()
    logic.setTable(tmp_path / "another.txt")
    assert logic.isOutdated()


def test_a_deleted_volumes_pores_are_not_taken_for_the_next_ones(desktop):
    logic = desktop.load_module("RockPermeability").RockPermeabilityLogic()
    logic.choose("volume", first := add_slit(2))
    logic.parameters.update(pore_value=1, sample="whole", flows=False)
    logic.segment()
    slicer.mrmlScene.RemoveNode(first)
    logic.choose("volume", add_slit(4))
    assert logic.drain()["porosity"] == pytest.approx(4 / 12)


def test_a_field_that_the_segmentation_overrides_brings_a_warning(desktop):
    widget = desktop.open_widget("RockPermeability")
    ui = widget.ui
    widget.logic.choose("volume", add_slit(2))
    desktop.run(widget, ui.segmentButton)
    assert not ui.summaryLabel.text
    ui.pore_value.text = "0"
    assert "before you changed &quot;Pore value&quot;. Segment again." in ui.summaryLabel.text
    desktop.run(widget, ui.segmentButton)
    assert not ui.summaryLabel.text


def test_a_tabs_results_stay_out_of_date_after_another_tab_is_computed(
    desktop, photograph, tmp_path
):
    logic = desktop.load_module("RockPorosity").RockPorosityLogic()
    logic.loadPhotograph(photograph)
    logic.compute()
    rows = "".join(f"{1000 + n},{20 + 10 * n},2.3\n" for n in range(10))
    (tmp_path / "log.csv").write_text(f"DEPTH (m),GR (cps),RHOB\n{rows}")
    logic.parameters.update(speck_px=500, part=1, file=tmp_path / "log.csv")
    logic.compute()
    assert not logic.isOutdated()
    logic.parameters.update(part=0)
    assert logic.isOutdated()

    from rockct.scene.sheets import wireline_sheet

    title = wireline_sheet(logic.result("log.table")).curves[0].track.title
    assert title.lower() == "gamma ray\ncps"


def test_a_doubt_about_detected_pores_is_still_told_when_they_are_measured(desktop, tmp_path):
    pores, grains = synthetic.grain_pack((120, 160), 0.2, 20)
    write_picture(tmp_path / "pink.png", synthetic.photograph(pores, grains, (230, 90, 160)))
    logic = desktop.load_module("RockPorosity").RockPorosityLogic()
    logic.loadPhotograph(tmp_path / "pink.png")
    logic.detect()
    assert any("taken to be pink" in warning for warning in logic.compute()["warnings"])


def test_a_blank_that_a_segmentation_counts_as_solid_is_told_with_the_results(desktop):
    pores = np.indices((24, 40, 40))[2] % 8 < 3
    grey = np.random.default_rng(0).normal(np.where(pores, 60, 180), 6).astype(np.uint8)
    grey[:, :16, 4:20] = 0  # two whole periods, so 3/8 of the rest is pore
    logic = desktop.load_module("RockPermeability").RockPermeabilityLogic()
    logic.choose("volume", slicer.util.addVolumeFromArray(grey, np.diag([0.002] * 3 + [1])))
    logic.parameters.update(flows=False)
    logic.segment()
    assert "Without the blank the porosity is 0.37" in " ".join(logic.drain()["warnings"])


def test_every_segment_of_a_name_counts_in_a_photograph(desktop, photograph):
    logic = desktop.load_module("RockPorosity").RockPorosityLogic()
    volume = logic.loadPhotograph(photograph)
    logic.parameters.update(keep_margins=True)
    node = slicer.mrmlScene.AddNewNodeByClass("vtkMRMLSegmentationNode")
    columns = np.indices((1, 120, 160))[2]
    for name, first, beyond in (("pores", 20, 30), ("Pores", 50, 60), ("Excluded", 80, 160)):
        add_segment(node, name, (first <= columns) & (columns < beyond), volume)
    logic.choose("segmentation", node)
    assert logic.compute()["porosity"] == pytest.approx(20 / 80)


def test_every_segment_named_excluded_is_left_out_of_a_core(desktop):
    from rockct.scene.static import region_label_steps
    from rockct.static.regions.core import CORE_LABEL

    volume, node = add_slit(1), slicer.mrmlScene.AddNewNodeByClass("vtkMRMLSegmentationNode")
    slices = np.indices((12, 12, 12))[0]
    for name, painted in (("core", slices < 9), ("excluded", slices < 2), ("excluded", slices > 5)):
        add_segment(node, name, painted, volume)
    assert len(segments.all_named(node, "excluded")) == 2
    labels = finish(region_label_steps(node, volume, [], needs_rods=False))
    assert np.flatnonzero(labels[:, 0, 0] == CORE_LABEL).tolist() == [2, 3, 4, 5]


def test_a_study_starts_without_the_samples_fluids_and_rates(desktop, tmp_path):
    """What the user typed over the sample's is their own, and stays."""
    write_series(tmp_path, SyntheticFlood(pixels=72, slices=4).scan(0.0), number=1, patient="plug")
    desktop.import_dicom(tmp_path.iterdir())
    logic = desktop.load_module("RockDynamic").RockDynamicLogic()
    logic.loadSample()
    assert logic.parameters["injection"]
    logic.parameters.update(water_hu=812)
    logic.loadStudy(scans.studies()[0].uid)
    held = [logic.parameters[name] for name in ("oil_hu", "air_hu", "injection", "water_hu")]
    assert held == [None, None, [], 812]


def test_suggesting_again_keeps_the_users_own_lithotypes(desktop):
    logic = desktop.load_module("RockStatic").RockStaticLogic()
    spacing = np.diag([235 / 256, 235 / 256, 2.0, 1.0])
    arrays = (voxels_of(SMALL_CORE.scan(kv)) for kv in (140, 80))
    logic.setScans(*(slicer.util.addVolumeFromArray(each, spacing) for each in arrays))
    rows = [{"name": name, "pef": [1, 2]} for name in ("type A", "type 9")]
    logic.parameters.update(maps=False, lithotypes=rows)
    logic.compute()
    logic.suggestLithotypes()
    names = [row["name"] for row in logic.parameters["lithotypes"]]
    assert names[0] == "type A"
    assert "type 9" not in names
