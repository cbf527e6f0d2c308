"""Explain a form's fields in the words with which their settings are declared."""

import html
from dataclasses import replace
from typing import Any

from rockct.declaration import Setting, declared
from rockct.jobs.drainage.settings import DrainageSettings
from rockct.jobs.flood.settings import FloodSettings, Fluids
from rockct.jobs.pores.settings import PermeabilitySettings
from rockct.jobs.relperm.settings import RelpermSettings
from rockct.scene.parameters import Parameters

Widget = Any

ALSO_ON_THE_FORM: dict[type, tuple[type, ...]] = {
    FloodSettings: (Fluids, RelpermSettings),
    PermeabilitySettings: (DrainageSettings,),
}
"""By a module's own class of settings: the other classes that have fields on its form."""


def form_settings(parameters: Parameters[Any]) -> dict[str, Setting]:
    """The settings that a module's form can show, by name, with the defaults that it gives them."""
    settings = declared(parameters.kind)
    for name, each in settings.items():
        if isinstance(each.default, bool | int | float):  # a module may make maps unasked
            settings[name] = replace(each, default=parameters.default(name))
    for other in ALSO_ON_THE_FORM.get(parameters.kind, ()):
        settings = declared(other) | settings
    return settings


def explain(widget: Widget, setting: Setting) -> None:
    """Give a field its setting's description as a tooltip, before any words of the form's own.

    An empty line of text shows the default, unless the form has a placeholder for it.
    """
    # Slicer turns every plain tooltip into a paragraph of HTML, so that long ones wrap.
    own_words = html.unescape(widget.toolTip.removeprefix("<p>").removesuffix("</p>"))
    widget.toolTip = f"{setting.description} {own_words}".strip()
    is_empty_the_default = not isinstance(setting.default, str)  # empty text stays empty
    if widget.className() == "QLineEdit" and is_empty_the_default and not widget.placeholderText:
        widget.placeholderText = setting.default_text
