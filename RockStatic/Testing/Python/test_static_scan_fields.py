"""The fields that say what a scan's files do not."""

import numpy as np
import pytest
import slicer
from desktop.children import log_wells_in_this_process
from support.cores import voxels_of

from rockct.static.synthetic import Bed, SyntheticCore


def test_the_second_of_two_cores_in_a_coronal_volume(desktop):
    rows, columns = np.ogrid[:64, :128]
    section = np.full((64, 128), -1000, dtype=np.int16)
    for column, hu in ((32, 1500), (94, 2100)):
        section[np.hypot(rows - 32, columns - column) < 25] = hu
    coronal = np.repeat(section[:, np.newaxis], 12, axis=1) + np.int16(1024)
    widget = desktop.open_widget("RockStatic")
    ui, logic = widget.ui, widget.logic
    logic.setScans(slicer.util.addVolumeFromArray(coronal, np.eye(4), "box"))
    ui.axis.setCurrentIndex(ui.axis.findText("y"))
    ui.core_number.text, ui.hu_offset.text, ui.kv.text = "2", "-1024", "120"
    desktop.run(widget, ui.detectButton)
    desktop.run(widget, ui.computeButton)
    summary = logic.parameters["summary"]
    assert (summary["slices"], summary["high_kv"]) == (12, 120)
    assert summary["mean"]["ct_hu"] == pytest.approx(2100)


def test_a_well_of_raw_files_with_a_table_of_depths(desktop, tmp_path, monkeypatch):
    log_wells_in_this_process(monkeypatch)
    (tmp_path / "well").mkdir()
    core = SyntheticCore(beds=(Bed("sandstone", 3, 0.2),), pixels=94)
    voxels_of(core.scan(140)).tofile(tmp_path / "well" / "A1.raw")
    (tmp_path / "depths.csv").write_text("section,top_ft\nA1,100\n")
    widget = desktop.open_widget("RockStatic")
    ui, logic = widget.ui, widget.logic
    logic.setWell(tmp_path / "well", tmp_path / "out")
    assert ui.core_number.enabled, "the fields under Detection apply to a well"
    assert not ui.detectButton.enabled
    ui.depthsPath.currentPath = str(tmp_path / "depths.csv")
    ui.spacing_mm.text, ui.shape.text, ui.dtype.text = "1, 2.5, 2.5", "0, 94, 94", "int16"
    desktop.run(widget, ui.computeButton)
    assert logic.parameters["summary"]["top"] == 100
