"""RockStatic's panel with a profile, plugs and minerals.

Cores and standards come from the product's own generator, so this tests wiring and not accuracy.
"""

import os
import shutil
from dataclasses import replace

import numpy as np
import pydicom
import pytest
import slicer
from desktop.children import log_wells_in_this_process
from numpy.testing import assert_allclose
from support.cores import SMALL_CORE, column, read_csv, voxels_of, write_dicom

from rockct import InputError, RodSettings, StaticSettings, read_settings
from rockct.io.nrrd import ScanTags, nrrd_writer
from rockct.io.settings import write_toml
from rockct.io.volumes import read_volume_scan
from rockct.jobs.static import tasks
from rockct.jobs.static.analysis import analyse_static
from rockct.progress import finish, no_progress
from rockct.scene import charts
from rockct.static.synthetic import Bed, SyntheticCore

CORE = replace(
    SMALL_CORE, beds=(Bed("sandstone", 8, 0.2), Bed("limestone", 8, 0.1)), pixels=160, step_mm=10.0
)
TRUE_RHOB = [0.8 * 2.65 + 0.2, 0.9 * 2.71 + 0.1]
HEAVIER = 0.03
"""The plugs weigh this much more than the truth, so that their effect shows."""
PLUG_DEPTHS_M = [100.02, 100.05, 100.10, 100.13]
KERNEL, SCANNER = "B30f", "SIMULATED Tomógrafo: 100%"


def write_scans(folder, core, kernel=KERNEL, patient="C1T01 100-100.15 m"):
    for path in write_dicom(folder, core, patient).iterdir():
        file = pydicom.dcmread(path)
        file.SpecificCharacterSet, file.ConvolutionKernel = "ISO_IR 192", kernel
        file.ManufacturerModelName = SCANNER.removeprefix("SIMULATED ")
        file.save_as(path)
    return folder


@pytest.fixture(scope="module")
def standards(tmp_path_factory):
    folder, listed = tmp_path_factory.mktemp("standards"), []
    made_of = {"water": "water", "quartz": "quartz", "aluminium": "aluminium", "marble": "calcite"}
    for material, solid in made_of.items():
        for radius_mm in (32, 50):
            bed, scan = Bed(solid, 3), folder / f"{material}-{radius_mm}"
            cylinder = SyntheticCore((bed,), core_radius_mm=radius_mm, pixels=160, noise_hu=2)
            write_scans(scan, cylinder, patient=material)
            listed.append({"scan": [scan.name], "material": material, "density": bed.bulk_density})
    write_toml(folder / "standards.toml", {"standards": listed}, "Simulated standards")
    return folder / "standards.toml"


@pytest.fixture(scope="module")
def profile(standards):
    out = standards.parent / "fitted"
    tasks.fit_profile(standards.parent, no_progress, str(standards), str(out))
    return out / "profile.toml"


@pytest.fixture(scope="module")
def scan(tmp_path_factory):
    return write_scans(tmp_path_factory.mktemp("well") / "tray", CORE)


@pytest.fixture
def plugs(tmp_path):
    """Named like one of the results, which an export must not confuse it with."""
    rows = zip(PLUG_DEPTHS_M, np.repeat(TRUE_RHOB, 2) + HEAVIER, strict=True)
    path = tmp_path / "plugs.csv"
    path.write_text("depth (m),weighed\n" + "".join(f"{a},{b:.4f}\n" for a, b in rows))
    return path


@pytest.fixture
def widget(desktop):
    opened = desktop.open_widget("RockStatic")
    opened.logic.parameters.update(maps=False, depth_unit="m")
    return opened


def load(widget, folder):
    finish(widget.logic.loadSteps(task=tasks.read_dicom, paths=[str(folder)], series=[]))


def drawn(widget, name):
    """A chart's series by name, each as its x and its y."""
    chart = widget.logic.result(f"chart.{name}")
    nodes = map(chart.GetNthPlotSeriesNode, range(chart.GetNumberOfPlotSeriesNodes()))
    return {
        node.GetName(): [
            slicer.util.arrayFromTableColumn(node.GetTableNode(), each)
            for each in (node.GetXColumnName(), node.GetYColumnName())
        ]
        for node in nodes
    }


def logged(widget, name):
    return slicer.util.arrayFromTableColumn(widget.logic.result("log"), name).copy()


def test_a_fitted_profile_is_reported_used_and_drawn_as_bands(desktop, widget, standards, scan):
    ui, logic = widget.ui, widget.logic
    ui.profileStandardsPath.currentPath = str(standards)
    desktop.run(widget, ui.fitProfileButton)
    out = standards.parent / "standards-profile"
    assert (ui.profile.currentPath, desktop.opened) == (
        str(out / "profile.toml"),
        [str(out / "report.html")],
    )
    assert "Leave-one-out error" in ui.profileLabel.text

    load(widget, scan)
    assert not ui.summaryLabel.visible
    desktop.run(widget, ui.computeButton)
    assert not [each for each in logic.parameters["summary"]["warnings"] if "scann" in each]
    for words in ("Rests on a scanner profile", "density +/-0.0", "Four or more plugs"):
        assert words in ui.summaryLabel.text
    for name, unit in (("rhob", "g/cm3"), ("pef", "b/e"), ("porosity", "v/v")):
        values, error = logged(widget, name), logged(widget, f"{name}_error")
        assert (error > 0).all()
        assert logic.result("log").GetColumnUnitLabel(f"{name}_error") == unit
        assert_allclose(
            drawn(widget, name)["95 % error"][1], [*values - error, np.nan, *values + error]
        )

    ui.showBox.setCurrentIndex(ui.showBox.findText("Zeff crossplot"))
    ui.showBox.real.activated.emit(ui.showBox.currentIndex)
    assert charts.shown_chart().GetXAxisTitle() == "Zeff"

    assert not logic.isOutdated()
    os.utime(out / "profile.toml", (0, 0))  # as fitting it again would
    widget.enter()
    assert "out of date" in ui.summaryLabel.text
    assert ui.profileLabel.text
    logic.setProfile(None)
    assert not ui.profileLabel.text


def test_plugs_are_shown_saved_and_exported(desktop, widget, scan, profile, plugs, tmp_path):
    ui, logic = widget.ui, widget.logic
    load(widget, scan)
    ui.profile.currentPath, ui.plugs.currentPath = str(profile), str(plugs)
    ui.plug_columns.text, ui.plug_shift.text = "weighed,", "0.005"
    ui.minerals.text, ui.register.checked = "quartz, calcite", False
    desktop.run(widget, ui.computeButton)
    rhob = logged(widget, "rhob")
    assert_allclose(rhob, np.repeat(TRUE_RHOB, 8) + HEAVIER, atol=0.01)

    desktop.save_and_reload(tmp_path / "scene.mrb")
    assert "Rests on plugs" in ui.summaryLabel.text
    assert (ui.plugs.currentPath, ui.minerals.text) == (str(plugs), "quartz, calcite")
    assert not logic.isOutdated()
    ui.minerals.text = "quartz"
    assert "out of date" in ui.summaryLabel.text
    ui.minerals.text = "quartz, calcite"
    depth, weighed = drawn(widget, "rhob")["Plugs"]
    assert_allclose(depth, np.add(PLUG_DEPTHS_M, 0.005))
    assert_allclose(weighed, np.repeat(TRUE_RHOB, 2) + HEAVIER, atol=1e-4)
    assert logic.result("chart.rhob").GetYAxisRangeAuto()  # the legend stands beside the chart
    ui.anchorButton.click()
    shown = slicer.app.applicationLogic().GetSelectionNode().GetActiveTableID()
    assert slicer.mrmlScene.GetNodeByID(shown).GetNumberOfRows() == len(PLUG_DEPTHS_M)

    moved = shutil.move(logic.export(tmp_path / "out"), tmp_path / "elsewhere")
    plugs.unlink()
    again = read_settings(StaticSettings, moved / "settings.toml")
    assert {path.parent for path in again.files_read} == {moved}
    assert (again.plug_columns, again.plug_shift) == (("weighed",), 0.005)
    assert (again.minerals, again.register) == (("quartz", "calcite"), False)
    assert read_volume_scan(again.inputs[0]).kernel == KERNEL
    assert_allclose(analyse_static(again).log.rhob, rhob, atol=1e-4)
    assert_allclose(column(read_csv(moved / "log.csv"), "rhob"), rhob, atol=1e-3)


def test_an_emptied_path_is_gone(desktop, widget, scan, profile, plugs):
    ui, logic = widget.ui, widget.logic
    load(widget, scan)
    logic.setProfile(profile)
    logic.setPlugs(plugs, ["weighed"])
    assert logic.compute()["basis"] == "plugs"
    ui.profile.currentPath = ui.plugs.currentPath = ""
    assert "out of date" in ui.summaryLabel.text
    assert logic.compute()["basis"] == "rods"
    assert not logic.result("anchor")
    assert not ui.anchorButton.enabled
    assert "Plugs" not in drawn(widget, "rhob")


@pytest.mark.parametrize(
    "module", ["RockStatic", "RockDynamic", "RockPermeability", "RockPorosity"]
)
def test_every_path_field_can_be_emptied(desktop, module):
    opened = desktop.open_widget(module)
    bound = {
        name: each for name, each in vars(opened.ui).items() if name in opened.logic.parameters
    }
    fields = {name: each for name, each in bound.items() if each.className() == "ctkPathLineEdit"}
    assert fields
    for name, field in fields.items():
        field.currentPath = "somewhere"
        assert opened.logic.parameters[name] == "somewhere"
        field.currentPath = ""
        assert not opened.logic.parameters[name]


def test_a_well_takes_a_profile_plugs_and_minerals(
    widget, scan, profile, plugs, tmp_path, monkeypatch
):
    log_wells_in_this_process(monkeypatch)
    logic = widget.logic
    logic.setWell(scan.parent, tmp_path / "well")
    logic.setProfile(profile)
    logic.setPlugs(plugs, ["weighed"], shift=0)
    logic.setMinerals("quartz", "calcite")
    logic.setRegister(False)
    assert logic.compute()["minerals"] == ["quartz", "calcite"]
    assert "plugs for density, and a scanner profile" in widget.ui.summaryLabel.text
    assert list(drawn(widget, "rhob")) == ["Bulk density", "95 % error", "Plugs"]
    assert_allclose(logged(widget, "rhob"), np.repeat(TRUE_RHOB, 8) + HEAVIER, atol=0.01)
    assert_allclose(logged(widget, "mineral_share"), np.repeat([1, 0], 8), atol=0.1)


def test_with_a_profile_the_rods_segments_are_optional(widget, scan, profile):
    logic = widget.logic
    load(widget, scan)
    segmentation = logic.detect().GetSegmentation()
    logic.setProfile(profile)
    constant = RodSettings("aluminium", high_hu=2000, low_hu=3000)
    logic.parameters.update(rods=[constant, *StaticSettings.rods])
    drift = logic.compute()["profile"]["drift"]
    assert [(rod["material"], rod["has_drifted"]) for rod in drift] == [
        (rod.material, False) for rod in StaticSettings.rods
    ]

    for rod in StaticSettings.rods:
        segmentation.RemoveSegment(segmentation.GetSegmentIdBySegmentName(rod.material))
    assert logic.compute()["profile"]["drift"] == []
    assert_allclose(logged(widget, "rhob"), np.repeat(TRUE_RHOB, 8), rtol=0.015)
    logic.setProfile(None)
    with pytest.raises(InputError, match="no segment named 'quartz'"):
        logic.compute()


def as_slicer_loads(core, kv, name):
    from rockct.scene.volumes import image_array, oriented_image, set_image

    voxels, volume = voxels_of(core.scan(kv)), slicer.vtkMRMLScalarVolumeNode()
    spacing = [core.scan(kv).pixel_mm] * 2 + [core.step_mm, 1]
    image = oriented_image(voxels.shape, voxels.dtype, np.diag(spacing))
    image_array(image)[:] = voxels
    volume.SetName(name)
    set_image(slicer.mrmlScene.AddNode(volume), image)
    return volume, voxels, np.diag(spacing)


@pytest.mark.parametrize("source", ["study", "DICOM module", "file"])
def test_another_kernel_is_refused(desktop, widget, profile, source, tmp_path):
    core = replace(CORE, beds=(Bed("sandstone", 3, 0.2),))
    folder, volumes = write_scans(tmp_path / "sharp", core, kernel="B70s"), []
    desktop.import_dicom(sorted(folder.iterdir()))
    for number, kv in ((2, 140), (3, 80)):
        volume, voxels, matrix = as_slicer_loads(core, kv, f"{kv} kV")
        if source == "DICOM module":
            files = map(pydicom.dcmread, sorted(folder.glob(f"S0{number}*")))
            volume.SetAttribute("DICOM.instanceUIDs", " ".join(f.SOPInstanceUID for f in files))
        elif source == "file":
            path, notes = tmp_path / f"{kv}.nrrd", ScanTags(kv, "B70s").notes
            with nrrd_writer(path, voxels.shape, matrix, voxels.dtype, notes=notes) as append:
                append(voxels)
            volume.AddDefaultStorageNode(str(path))
        volumes.append(volume)
    widget.logic.setScans(*volumes)
    if source == "study":
        load(widget, folder)
        desktop.save_and_reload(tmp_path / "scene.mrb")
    widget.logic.setProfile(profile)
    with pytest.raises(InputError, match=f"kernel B70s, .* with {KERNEL}"):
        widget.logic.compute()


def test_a_volume_file_keeps_any_name_of_a_scanner(tmp_path):
    path, tags = tmp_path / "scan.nrrd", ScanTags(137.5, "I30f\\2", SCANNER)
    with nrrd_writer(path, (2, 4, 4), np.eye(4), np.int16, notes=tags.notes) as append:
        append(np.zeros((2, 4, 4)))
    scan = read_volume_scan(path)
    assert ScanTags(scan.kv, scan.kernel, scan.scanner) == tags
