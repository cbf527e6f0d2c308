"""Hold what cannot be run here to the names that Slicer 5.12.3 and CTK really have."""

import ast
import inspect
import json
import xml.etree.ElementTree as ET

import pytest
import slicer_core
from desktop import objects, scripted, widgets
from desktop.application import CHECKOUT, LOGICS, MODULES
from desktop.pythonqt import qt
from PyQt5 import QtWidgets

SOURCES = [
    *(CHECKOUT / name / f"{name}.py" for name in MODULES),
    *sorted((CHECKOUT / "src" / "rockct").glob("scene/*.py")),
    *sorted((CHECKOUT / "src" / "rockct").glob("panel/*.py")),
]
FORMS = [CHECKOUT / name / "Resources" / "UI" / f"{name}.ui" for name in MODULES]
CLASS_OF = {"app": "qSlicerApplication", "dicomDatabase": "ctkDICOMDatabase"}


@pytest.fixture(scope="module")
def api(shared):
    return json.loads((shared / "slicer-api.json").read_text())


def members(api, name):
    """Properties, methods and signals of a class and its bases, and the Qt class it rests on."""
    found = set()
    while name in api["qt"]:
        entry = api["qt"][name]
        found |= {*entry["properties"], *entry["methods"], *entry["signals"]}
        name = entry["base"]
    return found, name


def dotted(node):
    if isinstance(node, ast.Attribute):
        return [*dotted(node.value), node.attr]
    return [node.id] if isinstance(node, ast.Name) else ["?"]


def faults(api, source):
    """Uses of `slicer.*` that the desktop would not answer."""
    for node in ast.walk(ast.parse(source)):
        root, *names = dotted(node.func if isinstance(node, ast.Call) else node)
        if root != "slicer" or not names:
            continue
        head, member = names[0], names[1] if len(names) > 1 else None
        if module := api["python"].get(f"slicer.{head}"):
            is_known = member is None or member in module
            if is_known and isinstance(node, ast.Call) and len(names) == 2:
                signature = module[member]
                keywords = {keyword.arg for keyword in node.keywords} - {"detailedText"}
                is_known = isinstance(signature, dict) or (
                    keywords <= set(signature) and len(node.args) <= len(signature)
                )
        elif head in CLASS_OF:
            is_known = member in {None, "connect", *members(api, CLASS_OF[head])[0]}
        elif head in api["qt"]:
            is_known = member is None
        elif head == "modules":
            is_known = member is None or member in map(str.lower, LOGICS)
        else:
            kind = getattr(slicer_core, "vtkMRMLScene" if head == "mrmlScene" else head, None)
            is_known = kind is not None and (member is None or hasattr(kind, member))
        if not is_known:
            yield ".".join(["slicer", *names])


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_our_calls_exist(api, path):
    assert not set(faults(api, path.read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    "call",
    [
        "slicer.util.nothing()",
        "slicer.util.loadUI(file=1)",
        "slicer.app.tempPath",
        "slicer.vtkNone()",
    ],
)
def test_a_wrong_call_is_noticed(api, call):
    assert set(faults(api, call))


@pytest.mark.parametrize("kind", [*widgets.WIDGETS, *objects.OBJECTS], ids=lambda k: k.__name__)
def test_a_stand_in_offers_nothing_that_the_real_class_lacks(api, kind):
    real, qt_base = members(api, kind.__name__)
    meta = kind.staticMetaObject
    offered = {meta.property(n).name() for n in range(meta.propertyOffset(), meta.propertyCount())}
    for method in map(meta.method, range(meta.methodOffset(), meta.methodCount())):
        is_signal = method.methodType() == method.Signal
        offered.add(bytes(method.methodSignature() if is_signal else method.name()).decode())
    assert offered
    assert offered <= real
    if kind in widgets.WIDGETS:
        assert meta.superClass().className() == qt_base


def test_the_scripted_base_classes_have_the_real_signatures(api):
    for name, real in api["python"]["slicer.ScriptedLoadableModule"].items():
        for method, function in vars(getattr(scripted, name)).items():
            if inspect.isfunction(function):
                assert list(inspect.signature(function).parameters) == real[method]


@pytest.mark.parametrize("path", FORMS, ids=lambda path: path.name)
def test_a_form_sets_only_real_properties(api, path):
    for widget in ET.parse(path).iter("widget"):
        real, qt_base = members(api, widget.get("class"))
        meta = getattr(QtWidgets, qt_base).staticMetaObject
        for each in widget.findall("property"):
            assert each.get("name") in real or meta.indexOfProperty(each.get("name")) >= 0


def test_the_proxy_has_pythonqts_manners(desktop):
    button = qt.QPushButton("Go")
    button.enabled = False
    assert (button.text, button.real.isEnabled()) == ("Go", False)
    with pytest.raises(AttributeError):
        button.enabeld = True
    with pytest.raises(AttributeError):
        button.connect("clicked(int)", print)
    with pytest.raises(AttributeError):
        widgets.Proxy(widgets.qMRMLNodeComboBox()).setNodeTypes([])
