"""The fields that a later step adds to a module's form, made from its settings' declarations."""

from pathlib import Path

from rockct.declaration import Setting, declared
from rockct.io.settings import SettingsTable
from rockct.panel.binding import from_text


class StepFields:
    """The settings of the class `step` that the form's own class lacks, as the form holds them.

    A number, a text, a path or a list is held empty until it is typed, and the job's default then
    applies. A choice that may be left open is held as the word `left_open`, which must be the
    first item of its combo box. Saved scenes hold these values.
    """

    def __init__(self, step: type, *, beside: type, left_open: str) -> None:
        taken = declared(beside)
        self._settings = {
            name: each
            for name, each in declared(step).items()
            if name not in taken and not each.is_table
        }
        self.defaults: SettingsTable = {
            name: _untouched(each, left_open) for name, each in self._settings.items()
        }

    def given(self, form: SettingsTable) -> SettingsTable:
        """The step's settings that the user has changed in `form`, as its job takes them."""
        return {
            name: _for_job(self._settings[name], value)
            for name, value in form.items()
            if name in self._settings and value not in (None, "", self.defaults[name])
        }


def absolute_path(path: str) -> str:
    """A path that a child process can follow from its own folder."""
    return str(Path(path).expanduser().resolve())


def _untouched(setting: Setting, left_open: str) -> object:
    """What a setting's field holds until the user changes it."""
    if setting.hint is bool:
        return bool(setting.default)
    if setting.choices:
        return setting.default or left_open
    return None if setting.hint in (int, float) else ""


def _for_job(setting: Setting, value: object) -> object:
    if not isinstance(value, str):
        return value
    if setting.hint is Path:
        return absolute_path(value)
    return from_text(value, setting.hint) if setting.is_list else value
