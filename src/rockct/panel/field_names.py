"""The jobs' messages name options of the command line. Say which field of a form each one is."""

import re
from collections.abc import Mapping
from xml.etree import ElementTree

from rockct.declaration import option_of

OPTION = re.compile(r"(?<![\w-])--[a-z][a-z-]*")


def field_labels(form_file: str) -> dict[str, str]:
    """The label of each field of a form, by the option that the field is named after."""
    form = ElementTree.parse(form_file).getroot()
    labels: dict[str, str] = {}
    for layout in form.iterfind(".//layout[@class='QFormLayout']"):
        for item in layout.iterfind("item[@column='1']"):
            label = layout.find(f"item[@row='{item.get('row')}'][@column='0']/widget")
            labels |= {each.get("name", ""): _text(label) for each in item.iter("widget")}
    for box in form.iterfind(".//widget[@class='QCheckBox']"):
        labels[box.get("name", "")] = _text(box)
    return {option_of(name): text for name, text in labels.items() if text}


def with_fields_named(message: str, labels: Mapping[str, str]) -> str:
    """The message, and after it the field that stands for each option that it names."""
    options = dict.fromkeys(OPTION.findall(message))
    named = [f'{option} is "{labels[option]}"' for option in options if option in labels]
    return f"{message} In this panel, {' and '.join(named)}." if named else message


def _text(widget: ElementTree.Element | None) -> str:
    if widget is None:
        return ""
    return widget.findtext("property[@name='text']/string", "").rstrip(":")
