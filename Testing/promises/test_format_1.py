"""What users stored with commit 7c1979d opens whole. format-1/README.md describes the files.

Never regenerate them: users have their like. Today's numbers are compared with the stored ones
only to show that the settings still mean the same. Accuracy is tested elsewhere.
"""

import io
import json
import os
import shutil
import sys
import time
import tomllib
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pytest
import slicer
from support.cores import column, read_csv

import rockct as api
from rockct.io.results import write_json
from rockct.io.settings import to_table
from rockct.jobs.static.describing import describe
from rockct.progress import no_progress
from rockct.scene import segments
from rockct.static.calibration.correction import LabCorrection

STORED = Path(__file__).parent / "format-1"

SETTINGS = {
    "static": api.StaticSettings,
    "well": api.WellSettings,
    "correction": api.CorrectionSettings,
    "water-check": api.WaterCheckSettings,
    "flood": api.FloodSettings,
    "segment": api.SegmentSettings,
    "permeability": api.PermeabilitySettings,
    "thin-section": api.ThinSectionSettings,
    "well-log": api.WellLogSettings,
    "compare": api.CompareSettings,
}
SLOW_JOBS = ("well", "flood", "permeability")
# A table, one of its columns, and how far the methods' improvements since may have moved it.
MAIN_COLUMNS = {
    "static": [("log.csv", "depth", 1e-6), ("log.csv", "rhob", 0.01)],
    "well": [("log.csv", "depth", 1e-6), ("log.csv", "rhob", 0.01)],
    "flood": [("series.csv", "minutes", 0), ("series.csv", "mean_so", 0.005)],
    "thin-section": [("images.csv", "pixel_um", 0), ("images.csv", "porosity", 0.005)],
    "well-log": [("log.csv", "phia", 1e-6), ("log.csv", "phie", 1e-6)],
    "compare": [("pairs.csv", "n", 0), ("pairs.csv", "mean_difference", 1e-4)],
}
# A summary's key, and its relative tolerance.
MAIN_KEYS = {
    "correction": [("rhob", 1e-6), ("pef", 1e-6)],
    "water-check": [("tolerance_hu", 0), ("passed", 0)],
    "flood": [("porosity", 0.01)],
    "segment": [("shape", 0), ("porosity", 0.01)],
    "permeability": [("shape", 0), ("k_md", 0.01)],
}


def relocated(content, lab):
    """The stored paths begin with /lab. Point them at where the archive was unpacked."""
    for quote in ('"', "&quot;"):
        content = content.replace(f"{quote}/lab/".encode(), f"{quote}{lab.as_posix()}/".encode())
    return content


def relocated_scene(content, lab):
    copy = io.BytesIO()
    with ZipFile(io.BytesIO(content)) as old, ZipFile(copy, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            new.writestr(name, relocated(part, lab) if name.endswith(".mrml") else part)
    return copy.getvalue()


@pytest.fixture
def lab(tmp_path):
    """A laboratory's folder: data, every job's results, and scenes. No result looks edited."""
    folder, now = tmp_path / "lab", time.time()
    with ZipFile(STORED / "lab.zip") as archive:
        for name in archive.namelist():
            path, content = folder / name, archive.read(name)
            if path.suffix in (".toml", ".json"):
                content = relocated(content, folder)
            elif path.suffix == ".mrb":
                content = relocated_scene(content, folder)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            os.utime(path, (now, now))
    return folder


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def keys_in(value, prefix=""):
    """The dotted name of every entry in nested tables and lists."""
    if isinstance(value, list):
        return {name for item in value for name in keys_in(item, prefix)}
    if not isinstance(value, dict):
        return set()
    inner = (keys_in(item, f"{prefix}{key}.") for key, item in value.items())
    return {prefix + key for key in value}.union(*inner)


def assert_holds(new, old, name="the file"):
    """Everything in `old` has the same value in `new`, whose tables may have more entries."""
    if isinstance(old, dict):
        assert old.keys() <= new.keys(), name
        for key, value in old.items():
            assert_holds(new[key], value, key)
    elif isinstance(old, list):
        assert len(new) == len(old), name
        for new_item, old_item in zip(new, old, strict=True):
            assert_holds(new_item, old_item, name)
    else:
        assert new == old, name


def test_every_jobs_settings_and_a_correction_keep_their_values(lab):
    files = {f"{job}/settings.toml": kind for job, kind in SETTINGS.items()}
    files["correction/correction.toml"] = LabCorrection
    files["static/lithotypes.toml"] = api.StaticSettings
    for name, kind in files.items():
        path = lab / "results" / name
        stored = tomllib.loads(path.read_text(encoding="utf-8"))
        assert_holds(to_table(api.read_settings(kind, path)), stored, name)


@pytest.mark.usefixtures("undrawn", "no_workers")
@pytest.mark.parametrize(
    "job",
    [pytest.param(job, marks=pytest.mark.study) if job in SLOW_JOBS else job for job in SETTINGS],
)
def test_a_run_repeats_and_replaces_its_results(job, lab, rockct, tmp_path):
    out = lab / "results" / job
    before = Path(shutil.copytree(out, tmp_path / "before"))
    (out / "notes.txt").write_text("mine")
    rockct(job, "--settings", out / "settings.toml", "--out", out)

    old, new = read_json(before / "summary.json"), read_json(out / "summary.json")
    assert (new["job"], new["format"]) == (job, 1)
    assert not new.get("set_aside")
    assert set(old["files"]) <= new["checksums"].keys()
    assert (out / "report.html").read_bytes() != (before / "report.html").read_bytes()
    assert (out / "notes.txt").read_text() == "mine"
    assert keys_in(old) <= keys_in(new)
    for table in before.glob("*.csv"):
        assert read_csv(table)[0].keys() <= read_csv(out / table.name)[0].keys(), table.name
    for table, name, tolerance in MAIN_COLUMNS.get(job, ()):
        found, stored = (column(read_csv(folder / table), name) for folder in (out, before))
        np.testing.assert_allclose(found, stored, atol=tolerance, rtol=0, err_msg=name)
    for key, tolerance in MAIN_KEYS.get(job, ()):
        found = new[key]
        if isinstance(found, dict):
            found = {name: found[name] for name in old[key]}
        assert found == pytest.approx(old[key], rel=tolerance), key


def test_another_jobs_results_are_recognised_and_refused(lab, rockct):
    results = lab / "results"
    for job in SETTINGS.keys() - {"correction"}:
        settings = results / "correction" / "settings.toml"
        printed = rockct("correction", "--settings", settings, "--out", results / job, status=2)
        assert f"rockct {job}" in printed.err


def contents_of(node, volume):
    """A few figures that show a node's data to be there, as the archive records them."""
    if node.IsA("vtkMRMLVolumeNode"):
        voxels = slicer.util.arrayFromVolume(node)
        total = np.nansum(voxels, dtype=float)
        return {"shape": list(voxels.shape), "sum": total, "spacing": list(node.GetSpacing())}
    if node.IsA("vtkMRMLSegmentationNode"):
        return {
            name: np.count_nonzero(slicer.util.arrayFromSegmentBinaryLabelmap(node, key, volume))
            for key, name in segments.segment_names(node).items()
        }
    if node.IsA("vtkMRMLTableNode"):
        names = [node.GetColumnName(index) for index in range(node.GetNumberOfColumns())]
        return {"rows": node.GetNumberOfRows(), "columns": names}
    if node.IsA("vtkMRMLMarkupsROINode"):
        return {"size": list(node.GetSize())}
    if node.IsA("vtkMRMLMarkupsNode"):
        return {"length": node.GetLineLengthWorld()}
    if node.IsA("vtkMRMLSequenceNode"):
        return {"items": node.GetNumberOfDataNodes()}
    if node.IsA("vtkMRMLModelNode"):
        return {"points": node.GetPolyData().GetNumberOfPoints()}
    return {}


def open_scene(desktop, lab, name):
    """The module's panel with the scene loaded, and the record of what the scene held."""
    record = read_json(lab / "scenes" / f"{name}.json")
    widget = desktop.open_widget(record["module"])
    desktop.load_scene(lab / "scenes" / f"{name}.mrb")
    return widget, record


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("static", "density 2.434"),
        ("well", "2 sections logged"),
        ("flood", "Recovery 62.4"),
        ("permeability", "k along y: 2741"),
        ("porosity", "Porosity 0.2745"),
    ],
)
def test_a_scene_restores_its_inputs_settings_and_results(name, shown, desktop, lab):
    widget, record = open_scene(desktop, lab, name)
    parameters = widget.logic.parameters
    for key, value in record["parameters"].items():
        assert_holds(parameters[key], value, key)
    for key, properties in record["form"].items():
        field = getattr(widget.ui, key)
        assert {each: getattr(field, each) for each in properties} == properties, key
    volume = record["volume"] and slicer.util.getNode(record["volume"])
    for role, stored in record["nodes"].items():
        node = parameters.reference(role)
        assert node, role
        assert node.GetName() == stored["name"]
        found = contents_of(node, volume)
        assert found.keys() == stored["holds"].keys(), role
        for key, value in stored["holds"].items():
            expected = value if key == "columns" else pytest.approx(value, rel=1e-5)
            assert found[key] == expected, (role, key)
        selector = getattr(widget.ui, role, None)
        if selector and selector.className() == "qMRMLNodeComboBox":
            assert selector.currentNode() == node
    assert shown in widget.ui.summaryLabel.text
    assert widget.ui.tableButton.enabled
    assert not widget.logic.isOutdated()


@pytest.fixture
def compute(desktop, monkeypatch, no_workers, undrawn):
    """Press a panel's main button. Its task runs in this process, which spares a child's start."""

    def in_process(folder, task, *, own_packages=None, **arguments):
        yield "Starting", 0, 0
        write_json(folder / "found.json", task(folder, no_progress, **arguments))
        return read_json(folder / "found.json")

    def press(widget, button):
        for name, module in list(sys.modules.items()):
            if name.startswith(("Rock", "rockct.panel.")) and hasattr(module, "in_child"):
                monkeypatch.setattr(module, "in_child", in_process)
        widget.logic.parameters.update(summary=None)
        desktop.run(widget, button)
        assert desktop.errors == []
        return widget.logic.parameters["summary"]

    return press


def result_column(widget, role, name):
    return slicer.util.arrayFromTableColumn(widget.logic.result(role), name).copy()


@pytest.mark.parametrize("name", ["static", pytest.param("well", marks=pytest.mark.study)])
def test_a_core_logs_scene_computes_again(name, desktop, lab, compute):
    """The scene `static` has a segmentation, a circle around the core, and a correction."""
    widget, record = open_scene(desktop, lab, name)
    stored = result_column(widget, "log", "rhob")
    summary = compute(widget, widget.ui.computeButton)
    assert summary["section"] == record["parameters"]["summary"]["section"]
    np.testing.assert_allclose(result_column(widget, "log", "rhob"), stored, atol=0.01)


@pytest.mark.study
def test_a_core_logs_edited_segmentation_counts_once_its_circle_is_cleared(desktop, lab, compute):
    """The third slice was erased from the core's segment."""
    widget, _ = open_scene(desktop, lab, "static")
    widget.ui.clearCirclesButton.click()
    compute(widget, widget.ui.computeButton)
    assert np.flatnonzero(np.isnan(result_column(widget, "log", "rhob"))).tolist() == [2]


def test_a_floods_scene_computes_again(desktop, lab, compute):
    """Two of the plug's twelve slices were erased from its segmentation."""
    widget, _ = open_scene(desktop, lab, "flood")
    assert [widget.ui.timed.item(row, 1).text() for row in range(3)] == ["0", "5", "30"]
    stored = result_column(widget, "series", "oil_ml")
    assert compute(widget, widget.ui.computeButton)
    np.testing.assert_allclose(result_column(widget, "series", "oil_ml"), stored, rtol=0.01)


def test_a_permeability_scene_computes_again(desktop, lab, compute):
    """It has a crop box, and some pores were erased from its segmentation."""
    widget, record = open_scene(desktop, lab, "permeability")
    stored, summary = record["parameters"]["summary"], compute(widget, widget.ui.solveButton)
    assert (summary["shape"], summary["porosity"]) == (stored["shape"], stored["porosity"])
    assert summary["k_md"] == pytest.approx(stored["k_md"], rel=0.01)


def test_a_porosity_scene_computes_each_part_again(desktop, lab, compute):
    """Its photograph has a frame, a calibration, and a pore painted into its segmentation."""
    widget, _ = open_scene(desktop, lab, "porosity")
    parts = [("photograph.table", "area_um2"), ("log.table", "phie"), ("compare.table", "r")]
    stored = [result_column(widget, role, name) for role, name in parts]
    for tab, (role, name) in enumerate(parts):
        widget.ui.part.currentIndex = tab
        assert compute(widget, widget.ui.computeButton)["part"] == tab
        np.testing.assert_allclose(result_column(widget, role, name), stored[tab], rtol=1e-4)


def test_a_tables_settings_and_a_correction_open():
    settings = api.read_settings(api.StaticSettings, STORED / "settings.toml")
    assert (settings.statistic, settings.top, settings.inputs) == (
        "median",
        4553,
        (STORED / "table.csv",),
    )
    assert settings.lithotypes[0].grain_density == 2.68
    assert api.read_settings(LabCorrection, STORED / "correction.toml").standards == 7


@pytest.mark.usefixtures("undrawn")
def test_a_tables_summary_is_understood_and_its_run_repeats(rockct, tmp_path):
    old = read_json(STORED / "summary.json")
    rockct("static", "--settings", STORED / "settings.toml", "--out", tmp_path)
    new = read_json(tmp_path / "summary.json")
    assert old.keys() <= new.keys()
    assert list(describe(old)) == list(describe(new))


def test_a_tables_scene_opens_whole(desktop, tmp_path):
    widget = desktop.open_widget("RockStatic")
    desktop.load_scene(Path(shutil.copy(STORED / "scene.mrb", tmp_path)))
    settings = widget.logic.parameters.settings
    assert (settings.statistic, settings.lithotypes[0].name) == ("median", "pay")
    rhob = result_column(widget, "log", "rhob")
    assert np.mean(rhob) == pytest.approx(0.78 * 2.65 + 0.22, abs=0.01)
    assert "4553.000" in widget.ui.summaryLabel.text
