"""Drainage and relative permeability take their fields from their settings' declarations."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import pytest

from rockct.declaration import setting
from rockct.io.settings import from_table


@dataclass(frozen=True)
class OfTheForm:
    reverse: bool = setting(False, "The form's own.")


@dataclass(frozen=True)
class OfTheStep(OfTheForm):
    edge_mm: float = setting(1.5, "A number.")
    smooth: bool = setting(True, "A switch.")
    side: Literal["near", "far"] | None = setting(None, "A choice that may be left open.")
    stages: tuple[int, ...] = setting((), "A list.")
    table: Path | None = setting(None, "A file.")


def test_a_declared_setting_reaches_its_job(desktop, tmp_path, monkeypatch):
    from rockct.panel.step_fields import StepFields

    monkeypatch.chdir(tmp_path)
    fields = StepFields(OfTheStep, beside=OfTheForm, left_open="auto")
    assert fields.given(fields.defaults | {"reverse": True}) == {}
    form = {"edge_mm": 0.0, "smooth": False, "side": "far", "stages": "2, 3", "table": "a.csv"}
    found = from_table(OfTheStep, fields.given(form), Path("elsewhere"))
    assert found == OfTheStep(False, 0, False, "far", (2, 3), tmp_path.resolve() / "a.csv")


@pytest.mark.parametrize(
    ("module", "held"),
    [
        ("RockPermeability", {"fluids": "automatic", "lab_curve": "", "sw_step": None}),
        ("RockDynamic", {"pressure_unit": "auto", "flood_stages": "", "pressure_gain_error": None}),
    ],
)
def test_untouched_fields_hold_what_saved_scenes_compare_them_with(desktop, module, held):
    parameters = desktop.open_widget(module).logic.parameters
    assert {name: parameters[name] for name in held} == held
