"""Render the scene's slice and 3D views off screen. This needs EGL or OSMesa."""

import slicer
import vtk

SLICE_MANAGERS = (
    "vtkMRMLSegmentationsDisplayableManager2D",
    "vtkMRMLModelSliceDisplayableManager",
    "vtkMRMLColorLegendDisplayableManager",
)
THREE_D_MANAGERS = (
    "vtkMRMLModelDisplayableManager",
    "vtkMRMLVolumeRenderingDisplayableManager",
    "vtkMRMLColorLegendDisplayableManager",
)
SIZE = (600, 600)


def render_slice(desktop, name, path):
    logic = desktop.logic.GetSliceLogicByLayoutName(name)
    logic.ResizeSliceNode(*SIZE)
    logic.FitSliceToBackground()
    factory = slicer.vtkMRMLSliceViewDisplayableManagerFactory.GetInstance()
    window, renderer, group = _view(desktop, factory, SLICE_MANAGERS, logic.GetSliceNode())
    mapper, actor = vtk.vtkImageMapper(), vtk.vtkActor2D()
    mapper.SetColorWindow(255)
    mapper.SetColorLevel(127.5)
    mapper.SetInputConnection(logic.GetImageDataConnection())
    actor.SetMapper(mapper)
    actor.SetLayerNumber(-1)
    actor.GetProperty().SetDisplayLocationToBackground()
    renderer.GetViewProps().InsertItem(-1, actor)
    _save(window, group, path)


def render_3d(desktop, path):
    scene = slicer.mrmlScene
    node = scene.GetFirstNodeByClass("vtkMRMLViewNode") or scene.AddNewNodeByClass(
        "vtkMRMLViewNode"
    )
    factory = slicer.vtkMRMLThreeDViewDisplayableManagerFactory.GetInstance()
    window, renderer, group = _view(desktop, factory, THREE_D_MANAGERS, node)
    renderer.SetBackground(0.6, 0.63, 0.8)
    renderer.GetActiveCamera().SetPosition(1, 2, 1)
    renderer.GetActiveCamera().SetViewUp(0, 0, 1)
    renderer.ResetCamera()
    _save(window, group, path)


def _view(desktop, factory, managers, node):
    window, renderer = vtk.vtkRenderWindow(), vtk.vtkRenderer()
    window.SetOffScreenRendering(True)
    window.SetSize(*SIZE)
    window.AddRenderer(renderer)
    interactor = vtk.vtkGenericRenderWindowInteractor()
    interactor.SetRenderWindow(window)
    factory.SetMRMLApplicationLogic(desktop.logic)
    for name in managers:
        if not factory.IsDisplayableManagerRegistered(name):
            factory.RegisterDisplayableManager(name)
    group = factory.InstantiateDisplayableManagers(renderer)
    group.SetMRMLDisplayableNode(node)
    return window, renderer, group


def _save(window, group, path):
    for legend in slicer.util.getNodesByClass("vtkMRMLColorLegendDisplayNode"):
        legend.Modified()
    window.Render()
    grab, writer = vtk.vtkWindowToImageFilter(), vtk.vtkPNGWriter()
    grab.SetInput(window)
    writer.SetInputConnection(grab.GetOutputPort())
    writer.SetFileName(str(path))
    writer.Write()
    group.SetMRMLDisplayableNode(None)
