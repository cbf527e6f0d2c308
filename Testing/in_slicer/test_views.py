"""What the views show: legends, charts and tables, and whose things they are."""

import numpy as np
import slicer

from in_slicer import cores, shown
from rockct.pores.synthetic import square_duct
from rockct.scene import charts, display


def computed_core(window):
    widget = cores.load_study(window)
    window.press(widget.ui.computeButton)
    return widget


def solved_duct(window):
    widget = window.open("RockPermeability")
    duct = slicer.util.addVolumeFromArray(
        square_duct(20, 24).astype(np.uint8) + 1, np.diag([0.002, 0.002, 0.002, 1]), "Duct"
    )
    widget.ui.volume.setCurrentNode(duct)
    widget.logic.parameters.update(pore_value=2, checks=False)
    window.press(widget.ui.solveButton)
    return widget


def renderings():
    nodes = slicer.util.getNodesByClass("vtkMRMLVolumeRenderingDisplayNode")
    return [node.GetDisplayableNode() for node in nodes if node.GetVisibility()]


def test_the_legend_belongs_to_the_map_and_the_scan_stays_in_view(window):
    widget = computed_core(window)
    scan = widget.ui.highVolume.currentNode()
    shown.assert_legend("Bulk density")
    shown.assert_legend_clear_of_map()
    for name, title in (("pef", "PEF"), ("surface", None), ("rhob", "Bulk density")):
        widget.logic.show(name)
        window.step(name)
        shown.assert_legend(title)
        shown.assert_in_view(widget.logic.result(name) if name == "surface" else scan)
    slicer.util.setSliceViewerLayers(foreground=None)
    window.step("no map")
    shown.assert_legend(None)


def test_a_circle_is_drawn_downward_from_its_slice(window):
    widget = cores.load_study(window)
    green = slicer.app.layoutManager().sliceWidget("Green").mrmlSliceNode()
    line, middle = (
        widget.logic.addCircle(),
        np.array(green.GetSliceToRAS().MultiplyPoint((0, 0, 0, 1))),
    )
    for across_mm in (-20, 20):
        line.AddControlPoint(middle[0] + across_mm, *middle[1:3])
    window.step("circle")
    (tube,) = (
        m for m in slicer.util.getNodesByClass("vtkMRMLModelNode") if not m.GetHideFromEditors()
    )
    to_view = np.linalg.inv(slicer.util.arrayFromVTKMatrix(green.GetSliceToRAS()))
    rise_mm = slicer.util.arrayFromModelPoints(tube) @ to_view[1, :3] + to_view[1, 3]
    assert rise_mm.max() <= cores.CORE.step_mm
    assert rise_mm.min() < -5 * cores.CORE.step_mm


def test_each_module_shows_its_own_things(window):
    static = computed_core(window)
    window.press(static.ui.renderButton)
    window.press(static.ui.tableButton)
    permeability = solved_duct(window)
    assert not renderings()
    assert not charts.shown_table()
    shown.assert_legend("Speed")
    shown.assert_in_view(permeability.ui.volume.currentNode())
    ellipsoid = permeability.logic.result("ellipsoid")
    camera = slicer.util.getNodesByClass("vtkMRMLCameraNode")[0].GetCamera()
    assert camera.GetDistance() < 10 * ellipsoid.GetPolyData().GetLength()

    porosity = window.open("RockPorosity")
    assert display.shown_in_slices()[:2] == (None, None)
    window.press(porosity.ui.sampleButton)
    shown.assert_legend(None)
    shown.assert_in_view(porosity.ui.photograph.currentNode())
    assert not ellipsoid.GetDisplayVisibility()
    assert not charts.shown_chart()

    window.save_and_reload()
    window.open("RockStatic")
    shown.assert_in_view(static.ui.highVolume.currentNode())
    shown.assert_legend("Bulk density")
    assert renderings() == [static.logic.result("map.rhob")]
    window.open("RockPermeability")
    shown.assert_in_view(permeability.ui.volume.currentNode())
    assert shown.charts() == [permeability.logic.result("chart.convergence")]
    ellipsoid = permeability.logic.result("ellipsoid")
    assert ellipsoid.GetDisplayVisibility()
    camera = slicer.app.layoutManager().threeDWidget(0).threeDView().cameraNode().GetCamera()
    assert camera.GetDistance() < 10 * ellipsoid.GetPolyData().GetLength()


def test_a_reloaded_core_view_takes_nothing_over(window):
    static = cores.load_study(window)
    widget = window.open("RockDynamic")
    shown.assert_panel_beside_views()
    widget.ui.viewVolume.setCurrentNode(static.ui.highVolume.currentNode())
    window.press(widget.ui.ranges3dButton)
    assert renderings() == [widget.logic.result("coloured")]
    slicer.util.getNodesByClass("vtkMRMLVolumeRenderingDisplayNode")[0].SetVisibility(False)
    charts.select_chart(None)
    window.open("Data")
    window.save_and_reload()
    window.open("RockDynamic")
    assert not renderings()
    assert not charts.shown_chart()


def test_a_cancelled_solve_leaves_the_last_chart(window):
    widget = solved_duct(window)
    logic = widget.logic
    errors = slicer.util.arrayFromTableColumn(logic.result("convergence"), "z").copy()
    logic.parameters.update(tolerance=1e-6)
    widget.ui.solveButton.click()
    window.wait(lambda: logic.result("chart.live") or not widget.runner.isBusy)
    assert widget.runner.isBusy
    window.press(widget.ui.cancelButton)
    assert shown.charts() == [logic.result("chart.convergence")]
    kept = slicer.util.arrayFromTableColumn(logic.result("convergence"), "z")
    np.testing.assert_array_equal(kept, errors)
    assert not logic.result("live")


def test_depths_and_legends_can_be_read_and_series_are_not_listed(window):
    widget = computed_core(window)
    window.press(widget.ui.tableButton)
    model = shown.table_views()[0].model()
    depths = [float(model.index(row, 0).data()) for row in range(model.rowCount())]
    np.testing.assert_allclose(np.diff(depths), 2 / 304.8, atol=2e-4)

    charts.show_chart(widget.logic.result("chart.rhob"))
    window.step("chart")
    chart = shown.plot_widgets()[0].plotView().chart()
    legend, right_end = chart.GetLegend(), chart.GetAxis(1).GetPoint2()[0]
    assert chart.GetShowLegend()
    assert not legend.GetInline()
    assert right_end < chart.GetScene().GetSceneWidth() - 60

    window.open("Data")
    tree = slicer.util.findChild(slicer.util.getModuleGui("Data"), "SubjectHierarchyTreeView")
    hierarchy = slicer.mrmlScene.GetSubjectHierarchyNode()

    def is_listed(node):
        item = hierarchy.GetItemByDataNode(node)
        return item and tree.sortFilterProxyModel().indexFromSubjectHierarchyItem(item).isValid()

    assert is_listed(widget.logic.result("log"))
    tables = slicer.util.getNodesByClass("vtkMRMLTableNode")
    helpers = [table for table in tables if table.GetHideFromEditors()]
    assert not any(map(is_listed, helpers + slicer.util.getNodesByClass("vtkMRMLPlotSeriesNode")))


def test_a_missing_number_is_an_empty_cell_in_our_tables_alone(window):
    widget = cores.load_study(window)
    widget.logic.parameters.update(exclude=[{"top": 4553, "base": 4553.01}])
    window.press(widget.ui.computeButton)
    window.press(widget.ui.tableButton)
    view = shown.table_views()[0]
    rhob = slicer.util.arrayFromTableColumn(view.mrmlTableNode(), "rhob")
    column = view.mrmlTableNode().GetColumnIndex("rhob")
    assert 0 < np.isnan(rhob).sum() < len(rhob)
    blanks = [shown.is_cell_blank(view, row, column) for row in range(len(rhob))]
    assert blanks == np.isnan(rhob).tolist()

    other = slicer.mrmlScene.AddNewNodeByClass("vtkMRMLTableNode")
    slicer.util.updateTableFromArray(other, np.array([[np.nan]]))
    charts.show_table(other)
    window.step("another table")
    last_row = view.model().rowCount() - 1  # the first may hold the columns' names
    assert view.model().index(last_row, 0).data() == "nan"
    assert not shown.is_cell_blank(view, last_row, 0)


def test_a_well_after_a_section_logs_no_error(window):
    widget = computed_core(window)
    cores.write_dicom(window.folder / "well" / "tray 1")
    widget.logic.setWell(window.folder / "well", window.folder / "logged")
    window.press(widget.ui.computeButton)
    assert not widget.logic.result("map.rhob")
    shown.assert_legend(None)
    assert not window.take_logged()


def test_a_scale_bar_shows_its_own_length(window):
    widget = window.open("RockPorosity")
    window.press(widget.ui.sampleButton)
    widget.ui.barUm.text = "500"
    window.press(widget.ui.barButton)
    bar = widget.logic.parameters.reference("bar")
    for column in (100, 300):
        bar.AddControlPoint(-column, -100, 0)
    slicer.app.applicationLogic().GetInteractionNode().SwitchToViewTransformMode()
    window.press(widget.ui.calibrateButton)
    assert widget.ui.pixel_um.text == "2.5"
    assert "500 um" in bar.GetName()
    assert "mm" not in bar.GetPropertiesLabelText()
