"""Wells, lithotypes, plugs and the laboratory correction, through the panel."""

from dataclasses import replace

import numpy as np
import pytest
import slicer
from desktop.children import log_wells_in_this_process
from desktop.pythonqt import qt
from support.cores import SMALL_CORE, write_dicom

from rockct.io.las import LasCurve, write_las
from rockct.jobs.static import tasks
from rockct.scene import segments


def column(logic, name):
    return slicer.util.arrayFromTableColumn(logic.result("log"), name).copy()


@pytest.mark.parametrize("is_real", [False, pytest.param(True, marks=pytest.mark.study)])
def test_a_well_with_its_wireline(desktop, tmp_path, monkeypatch, is_real):
    """The real one runs in a child process, which starts a cluster."""
    desktop.has_real_children = is_real
    if not is_real:
        log_wells_in_this_process(monkeypatch)
    for tray in (1, 2):
        name = f"C1T0{tray} 10{tray}-10{tray}.1"
        write_dicom(tmp_path / "well" / name, replace(SMALL_CORE, seed=tray, pixels=160), name)
    curves = [LasCurve("RHOB", "G/C3", "", np.full(8, 2.4))]
    write_las(tmp_path / "wire.las", np.arange(100, 104, 0.5), "ft", curves, well={}, parameters={})
    widget = desktop.open_widget("RockStatic")
    ui, logic = widget.ui, widget.logic
    logic.setWell(tmp_path / "well", tmp_path / "out")
    ui.wirelinePath.currentPath = str(tmp_path / "wire.las")
    desktop.run(widget, ui.computeButton)
    assert np.isfinite(column(logic, "rhob")).sum() == 28
    assert "Gap from 101.098 to 102.000" in ui.summaryLabel.text
    assert logic.result("chart.rhob").GetNumberOfPlotSeriesNodes() == 3  # log, band and wireline
    assert (tmp_path / "out" / "log.las").exists()


@pytest.mark.study
def test_lithotypes_plugs_the_surface_and_a_correction(desktop, tmp_path):
    widget = desktop.open_widget("RockStatic")
    ui, logic = widget.ui, widget.logic
    ui.maps.checked = False
    desktop.run(widget, ui.sampleButton)
    desktop.run(widget, ui.computeButton)
    rhob = column(logic, "rhob")
    assert 0 < np.nanmedian(column(logic, "rhob_sd")) < 0.02
    assert slicer.util.arrayFromVolume(logic.result("surface")).shape[0] == len(rhob)
    assert logic.result("plugs").GetNumberOfRows() == 3
    logic.show("surface")

    ui.suggestButton.click()
    ui.lithotypes.setItem(0, 0, qt.QTableWidgetItem("pay"))
    rows = "".join(f"{n},{ct + 0.01},{n},{ct},{n}\n" for n, ct in enumerate((2, 2.3, 2.5, 2.8), 2))
    (tmp_path / "rocks.csv").write_text(f"rock,rhob,pef,rhob_ct,pef_ct\n{rows}")
    ui.standardsPath.currentPath = str(tmp_path / "rocks.csv")
    desktop.run(widget, ui.fitButton)
    assert "leave-one-out" in ui.correctionLabel.text
    desktop.run(widget, ui.computeButton)
    assert column(logic, "rhob") == pytest.approx(rhob + 0.01, nan_ok=True)
    assert logic.parameters["summary"]["lithotypes"][0]["name"] == "pay"


def test_the_sample_is_chosen_and_its_standards_are_offered(desktop, monkeypatch):
    """A small core stands in for the sample, whose simulated scanning takes seconds."""
    scans = [SMALL_CORE.scan(kv) for kv in (80, 140)]
    truth = dict.fromkeys(("rhob", "pef", "porosity"), np.ones(16))
    monkeypatch.setattr(tasks, "scan_core", lambda progress: (scans, truth))
    monkeypatch.setattr(tasks, "write_standards", lambda data, _: data / "standards.toml")
    monkeypatch.setattr(tasks, "write_plugs", lambda data, _: data / "plugs.csv")
    widget = desktop.open_widget("RockStatic")
    desktop.run(widget, widget.ui.sampleButton)
    assert widget.ui.highVolume.currentNode().GetAttribute("RockCT.kv") == "140"
    assert widget.ui.profileStandardsPath.currentPath.endswith("standards.toml")
    assert "A simulated core" in widget.ui.scansLabel.text


@pytest.mark.study
def test_paint_beside_the_core_changes_neither_the_log_nor_the_plug_sites(desktop):
    logic = desktop.load_module("RockStatic").RockStaticLogic()
    logic.parameters.update(maps=False)
    logic.loadSample()
    regions, scan = logic.detect(), logic.parameters.reference("highVolume")

    def computed():
        logic.compute()
        sites = slicer.util.arrayFromTableColumn(logic.result("plugs"), "depth")
        return sites.tolist(), column(logic, "rhob").copy()

    sites, rhob = computed()
    excluded = segments.named(regions, "excluded")
    painted = slicer.util.arrayFromSegmentBinaryLabelmap(regions, excluded, scan)
    painted[:, :25, :25] = 1
    slicer.util.updateSegmentBinaryLabelmapFromArray(painted, regions, excluded, scan)
    assert len(sites) == 3
    assert computed() == (sites, pytest.approx(rhob, nan_ok=True))
