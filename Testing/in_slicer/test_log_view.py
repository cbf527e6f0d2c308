"""The layouts, the log view and the crossplot, worked with the mouse."""

import csv
import tomllib
from pathlib import Path

import numpy as np
import qt
import slicer

from in_slicer import mouse, shown
from rockct.panel import views
from rockct.scene import layouts, static
from rockct.scene.layouts import Layout
from rockct.scene.results import renewing_results
from rockct.scene.stored_log import numbers, words

FORMAT_1_SCENE = Path(__file__).parents[1] / "promises" / "format-1" / "scene.mrb"
SAND_PEF = 2.4
"""The sample's sandstones read below this, and its carbonates above."""


def computed(window):
    """RockStatic with the sample's log. The first test to ask saves a scene for the others."""
    scene, widget = window.folder.parent / "sample log.mrb", window.open("RockStatic")
    if scene.exists():
        window.load_scene(scene)
    else:
        window.press(widget.ui.sampleButton)
        window.press(widget.ui.computeButton)
        assert slicer.util.saveScene(str(scene))
    return widget, views.coreLog()


def slice_names():
    return sorted(widget.sliceViewName for widget in shown.slice_widgets())


def titles(view):
    return [curve.track.title.split("\n")[0] for curve in view.plot.sheet.curves]


def colour_at(canvas, x, y):
    image = canvas.grab().toImage()
    ratio = image.devicePixelRatio()
    return image.pixelColor(int(x * ratio), int(y * ratio)).name()


def strip_colour(view, title, row):
    page, sheet = view.plot.page, view.plot.sheet
    box = page.tracks.strips[[strip.title for strip in sheet.strips].index(title)]
    return colour_at(view.canvas, box.left + box.width / 2, page.y_of(sheet.depth[row]))


def slice_shown(volume):
    """The index of the volume's slice that the transverse view cuts."""
    to_ras = slicer.app.layoutManager().sliceWidget("Red").mrmlSliceNode().GetSliceToRAS()
    to_ijk = slicer.util.vtkMatrixFromArray(np.eye(4))
    volume.GetRASToIJKMatrix(to_ijk)
    return round(to_ijk.MultiplyPoint(to_ras.MultiplyPoint((0, 0, 0, 1)))[2])


def test_the_log_and_the_slices_follow_each_other(window):
    widget, view = computed(window)
    log, canvas = view.plot, view.canvas
    scan = widget.ui.highVolume.currentNode()
    assert titles(view) == ["Density", "PEF", "Porosity"]
    assert log.sheet.picture.subtitle == "section"
    assert canvas.width > 2 * canvas.minimumWidth - 50
    assert shown.is_in_sight(widget.ui.showBox)
    shown.assert_in_view(scan)
    assert strip_colour(view, "Lithology", 5) == "#f2d16b"  # sandstone, at the top

    mouse.click(canvas, (300, log.page.y_of(log.sheet.depth[20])))
    assert (log.cursor, slice_shown(scan)) == (20, 20)
    red = slicer.app.layoutManager().sliceWidget("Red").sliceView()
    red = next(each for each in red.children() if "OpenGL" in each.className())
    mouse.hover(red, (50, 50))
    mouse.scroll(red, (50, 50), 1)
    assert log.cursor == slice_shown(scan) != 20
    assert colour_at(canvas, 5, log.page.y_of(log.sheet.depth[log.cursor])) == "#f34a33"
    window.step("cursor")

    whole, under_mouse = (log.top, log.base), log.page.depth_at(400)
    mouse.scroll(canvas, (300, 400), 5)
    assert log.base - log.top < np.ptp(whole) / 3
    assert np.isclose(log.page.depth_at(400), under_mouse, rtol=0, atol=1e-6)
    mouse.drag(canvas, (300, 400), (300, 350), (300, 300))
    assert np.isclose(log.page.depth_at(300), under_mouse, rtol=0, atol=1e-6)
    window.step("zoomed")
    mouse.double_click(canvas, (300, 400))
    assert (log.top, log.base) == whole

    row = log.cursor
    for item, curve in (("Zeff", "Zeff"), ("Surface", "Fractures"), ("CT", "CT number")):
        window.choose(widget.ui.showBox, item)
        assert curve in titles(view)
        assert log.cursor == row
    window.press(widget.ui.tableButton)
    assert canvas.visible
    assert shown.tables() == [widget.logic.result("log")]


def test_the_top_of_the_core_is_at_the_top(window):
    widget, view = computed(window)
    scan = widget.ui.highVolume.currentNode()
    window.press(widget.ui.renderButton)
    assert shown.rise_on_screen(scan) == [False] * 3
    widget.ui.reverse.checked = True
    window.press(widget.ui.computeButton)
    assert shown.rise_on_screen(scan) == [True] * 3
    view.plot.pick(0)
    assert slice_shown(scan) == scan.GetImageData().GetDimensions()[2] - 1

    widget.ui.reverse.checked = False
    window.step("unreversed")
    assert shown.rise_on_screen(scan) == [False] * 3
    other = slicer.util.addVolumeFromArray(np.ones((4, 4, 4)))
    slicer.util.setSliceViewerLayers(background=other)
    assert shown.rise_on_screen(other) == [True] * 3


def test_lithotypes_are_drawn_renamed_reshaped_exported_and_removed(window):
    widget, view = computed(window)
    window.choose(widget.ui.showBox, "PEF crossplot")
    cross, canvas, logic = view.crossplot.plot, view.crossplot.canvas, widget.logic
    pef = numbers(logic.result("log"), "pef")
    sand, carbonate = np.flatnonzero(pef < SAND_PEF), np.flatnonzero(pef > SAND_PEF)

    def around(rows):
        places = cross.page.to_pixels(cross.cloud.points[rows])
        (left, top), (right, bottom) = places.min(axis=0) - 12, places.max(axis=0) + 12
        return [(left, top), (right, top), (right, bottom), (left, bottom)]

    view.crossplot.drawButton.click()
    mouse.drag(canvas, *around(sand))
    mouse.type_over(view.crossplot.nameEdit, "pay sand")
    window.choose(view.crossplot.axisBox, "Zeff")
    assert widget.ui.showBox.currentText == "Zeff crossplot"
    view.crossplot.drawButton.click()
    for place in around(carbonate):
        mouse.hover(canvas, place)
        mouse.click(canvas, place)
    mouse.click(canvas, around(carbonate)[0])
    window.step("drawn")
    assert [widget.ui.lithotypes.item(row, 0).text() for row in (0, 1)] == ["pay sand", "A"]
    assert strip_colour(view, "Lithotype", sand[3]) == cross.outlines[0].colour
    assert strip_colour(view, "Lithotype", carbonate[-3]) == cross.outlines[1].colour

    out = window.export()
    with (out / "log.csv").open(encoding="utf-8") as file:
        exported = np.array([row["lithotype"] for row in csv.DictReader(file)])
    assert (set(exported[sand]), set(exported[carbonate])) == ({"pay sand"}, {"A"})
    assert len(tomllib.loads((out / "settings.toml").read_text("utf-8"))["lithotypes"]) == 2

    corners = around(carbonate)
    mouse.drag(canvas, corners[2], np.mean(corners, axis=0))
    assert 0 < (view.plot.sheet.strips[1].index == 1).sum() < len(carbonate)
    window.step("reshaped")
    mouse.press_key(canvas, qt.Qt.Key_Delete)
    assert [each.name for each in logic.parameters.settings.lithotypes] == ["pay sand"]
    assert strip_colour(view, "Lithotype", carbonate[-3]) == "#ffffff"
    assert not any(words(logic.result("log"), "lithotype")), "nothing was computed again"


def test_a_saved_log_shows_outside_the_module_and_the_users_layout_returns(window):
    manager, own = (
        slicer.app.layoutManager(),
        slicer.vtkMRMLLayoutNode.SlicerLayoutOneUpGreenSliceView,
    )
    manager.setLayout(own)
    widget, view = computed(window)
    window.choose(widget.ui.showBox, "Zeff crossplot")
    depth, scene = view.plot.sheet.depth, window.folder / "crossplot.mrb"
    assert slicer.util.saveScene(str(scene))
    slicer.mrmlScene.Clear()
    window.step("closed")
    assert layouts.current() == Layout.CORE
    window.open("Data")
    assert manager.layout == own

    window.load_scene(scene)
    assert view.canvas.visible
    assert view.crossplot.canvas.visible
    assert view.crossplot.plot.is_zeff
    np.testing.assert_array_equal(view.plot.sheet.depth, depth)
    mouse.click(view.canvas, (300, view.plot.page.y_of(depth[30])))
    assert slice_shown(widget.logic.parameters.reference("highVolume")) == 30
    window.open("Volumes")
    assert manager.layout == own


def test_the_format_1_scene_has_a_log_view(window):
    widget, view = window.open("RockStatic"), views.coreLog()
    window.load_scene(FORMAT_1_SCENE)
    assert view.canvas.visible
    assert not slice_names()
    np.testing.assert_allclose(np.diff(view.plot.sheet.depth), 0.625 / 304.8)
    assert view.plot.sheet.strips[1].keys[0][0] == "pay"
    mouse.click(view.canvas, (300, view.plot.page.body.bottom - 10))
    assert view.plot.cursor == 4
    window.choose(widget.ui.showBox, "PEF crossplot")
    assert view.crossplot.canvas.visible


def test_one_energy_has_a_log_view(window):
    widget, view = computed(window)
    widget.ui.lowVolume.setCurrentNode(None)
    window.press(widget.ui.computeButton)
    window.choose(widget.ui.showBox, "PEF crossplot")
    assert titles(view) == ["CT number", "Fractures", "Heterogeneity"]
    assert not view.crossplot.canvas.visible


def test_a_long_well_has_a_log_view_with_its_wireline(window):
    """The sample's log, 300 times over."""
    widget, view = computed(window)
    table, summary = widget.logic.result("log"), widget.logic.parameters["summary"]
    columns = {name: np.tile(numbers(table, name), 300) for name in static.HEADINGS}
    columns |= {name: words(table, name) * 300 for name in ("lithology", "lithotype", "flag")}
    depth = columns["depth"] = 4553 + np.arange(len(columns["rhob"])) * view.plot.sheet.step
    wireline = {"rhob": {"depth": depth[::100], "values": columns["rhob"][::100]}}
    found = {"summary": summary, "columns": columns, "lithotypes": [], "wireline": wireline}
    with renewing_results(widget.logic.parameters, "A well") as results:
        static.add_log(results, found)
    window.choose(widget.ui.showBox, "Density")
    assert not slice_names()
    assert view.plot.sheet.curves[0].track.overlay
    mouse.scroll(view.canvas, (300, 400), 17)
    mouse.click(view.canvas, (300, 400))
    assert abs(view.plot.page.y_of(depth[view.plot.cursor]) - 400) < 2
    window.choose(widget.ui.showBox, "PEF crossplot")
    assert view.crossplot.canvas.visible


def test_a_photograph_gets_the_whole_view_and_a_well_log_its_tracks(window):
    widget = window.open("RockPorosity")
    for button in (widget.ui.sampleButton, widget.ui.detectButton, widget.ui.computeButton):
        window.press(button)
    assert (slice_names(), shown.plot_widgets()) == (["Red"], [])
    window.press(widget.ui.editButton)
    assert slice_names() == ["Red"]
    window.open("Data")
    assert slice_names() == ["Green", "Red", "Yellow"]
    window.open("RockPorosity")
    widget.ui.part.currentIndex = 1
    window.press(widget.ui.computeButton)
    assert views.wirelineLog().canvas.visible
    assert "Effective porosity" in titles(views.wirelineLog())
