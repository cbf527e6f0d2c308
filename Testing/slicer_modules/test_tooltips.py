"""Every control explains itself, and a setting's field does so in its declared words."""

import xml.etree.ElementTree as ET

import pytest
from desktop.application import CHECKOUT, MODULES

from rockct.declaration import declared
from rockct.jobs.static.settings import StaticSettings

PASSIVE = ("QWidget", "QLabel", "QFrame", "QTabWidget", "QProgressBar", "ctkCollapsible")
EXAMPLES = {
    "RockStatic": {
        "rim_mm": "left out. Unit: mm. Default: 3. Detect again after changing it.",
        "maps": "Default: on.",  # the job's own default is off
    },
    "RockDynamic": {"air_hu": "Default: -1000.", "water_cp": "Unit: cP."},
    "RockPermeability": {"walls": "Default: staircase.", "sw_step": "Default: 0.05."},
    "RockPorosity": {"washout_inches": "Unit: inches. Default: 1.5."},
}


@pytest.mark.parametrize("module", MODULES)
def test_every_control_has_a_tooltip_and_every_choice_an_item(desktop, module):
    from rockct.panel.tooltips import form_settings

    widget = desktop.open_widget(module)
    settings = form_settings(widget.logic.parameters)
    for element in ET.parse(CHECKOUT / module / "Resources" / "UI" / f"{module}.ui").iter("widget"):
        name = element.get("name")
        if not element.get("class").startswith(PASSIVE):
            assert getattr(widget.ui, name).toolTip, name
        if element.get("class") == "QComboBox" and name in settings:
            items = {each.text for each in element.iterfind("item/property/string")}
            assert items >= set(settings[name].choices), name
    for name, words in EXAMPLES[module].items():
        assert words in getattr(widget.ui, name).toolTip


def test_an_emptied_number_shows_its_default_and_takes_it(desktop):
    widget = desktop.open_widget("RockPermeability")
    field = widget.ui.tolerance
    field.text = "0.01"
    assert widget.logic.parameters.settings.tolerance == 0.01
    field.text = ""
    assert (field.text, field.placeholderText) == ("", "0.001")
    assert widget.logic.parameters.settings.tolerance == 0.001


def test_the_forms_own_words_lose_the_markup_that_slicer_gave_them(desktop):
    import qt

    from rockct.panel.tooltips import explain

    field = qt.QLineEdit()
    field.toolTip = "<p>Keep it &gt; 0.</p>"
    explain(field, declared(StaticSettings)["rim_mm"])
    assert field.toolTip.endswith("Default: 3. Keep it > 0.")
