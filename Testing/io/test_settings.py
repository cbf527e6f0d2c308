import os
from dataclasses import fields
from pathlib import Path

import pytest

from rockct import (
    CoreCircle,
    InputError,
    Lithology,
    PermeabilitySettings,
    StaticSettings,
    read_settings,
)
from rockct.cli.console import settings_from
from rockct.cli.main import build_parser
from rockct.io.settings import plain, write_settings


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "settings.toml").write_text(text, encoding=encoding)
    return read_settings(StaticSettings, tmp_path / "settings.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_settings_as_people_write_them(tmp_path, encoding):
    text = """
        inputs = 'Núcleo 2\\tray 3'
        Pore-Fluid = "Air"
        top = 4553
        [core]
        column = 1
        row = 2
        radius = 3
        [[lithologies]]
        name = "chalk"
        max_pef = 6
        grain_density = 2.71
    """
    assert read(tmp_path, text, encoding) == StaticSettings(
        inputs=[tmp_path / "Núcleo 2" / "tray 3"],
        pore_fluid="air",
        top=4553,
        core=[CoreCircle(column=1, row=2, radius=3)],
        lithologies=[Lithology("chalk", 6, 2.71)],
    )


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("smothing_mm = 3", "Did you mean 'smoothing_mm'"),
        ("method = 'clasic'", "Did you mean 'classic'"),
        ("top = 4553,5", "not valid TOML.*line 1"),
        ("top = '4553'", "top must be a number"),
        ("top = nan", "top must be a number"),
        ("maps = 1", "true or false"),
        ("slices = [1]", "list of 2"),
        ("format = 2", "Update RockCT"),
        ('inputs = "scans\\tray"', "backslash"),
        ("[core]\ncolumn = 1\nrow = 1", "core.radius is missing"),
        ("[[rods]]\nmaterial = 'water'\ntop = 3", "above the first"),
    ],
)
def test_a_mistake_is_refused_with_its_cause(tmp_path, text, reason):
    with pytest.raises(InputError, match=f"settings.toml: .*{reason}"):
        read(tmp_path, text)


def test_a_negative_limit_on_memory_is_refused():
    with pytest.raises(InputError, match="memory_gb cannot be negative"):
        PermeabilitySettings(memory_gb=-1)


def test_a_path_may_be_text_and_an_absolute_one_is_kept(tmp_path):
    (tmp_path / "a.toml").write_text(f"format = 1\ninputs = ['{tmp_path.parent / 'scan'}']")
    settings = read_settings(StaticSettings, str(tmp_path / "a.toml"))
    assert settings.inputs == (tmp_path.parent / "scan",)


@pytest.mark.skipif(os.name != "posix", reason="Windows takes any such name for a user's")
def test_a_tilde_is_the_home_folder_unless_it_begins_a_files_name(tmp_path):
    settings = read(tmp_path, "inputs = ['~/scan', '~old scan.csv']")
    assert settings.inputs == (Path.home() / "scan", tmp_path / "~old scan.csv")


def test_the_folder_above_keeps_its_name(tmp_path):
    out = tmp_path / "C2T03 4553-4555" / "out"
    out.mkdir(parents=True)
    write_settings(StaticSettings(inputs=[out.parent]), out, out, "static")
    assert 'inputs = [".."]' in (out / "settings.toml").read_text()
    assert read_settings(StaticSettings, out / "settings.toml").inputs[0].name == out.parent.name


def test_a_path_on_another_drive_is_absolute(tmp_path, monkeypatch):
    scan, drive = tmp_path.resolve() / "scan", tmp_path.resolve() / "stick"
    elsewhere = Path(scan.anchor, "elsewhere")
    assert plain(elsewhere, drive) == elsewhere.as_posix()
    monkeypatch.setattr(os.path, "ismount", lambda path: path == drive)
    assert plain(scan, drive / "out") == scan.as_posix()
    assert plain(drive / "scan", drive / "out") == "../scan"


@pytest.mark.skipif(os.name != "posix", reason="links need a privilege on Windows")
def test_paths_lead_through_links_only_where_they_move_with_the_project(tmp_path):
    project, store = tmp_path / "deep" / "project", tmp_path / "store"
    for folder in (project / "out", store / "tray", store / "results"):
        folder.mkdir(parents=True)
    (project / "scans").symlink_to(store)
    (project / "linked-out").symlink_to(store / "results")
    (tmp_path / "shortcut").symlink_to(project)
    assert plain(project / "scans" / "tray", project / "out") == "../scans/tray"
    assert plain(tmp_path / "shortcut" / "t.csv", project / "out") == "../t.csv"
    out = project / "linked-out"
    write_settings(StaticSettings(inputs=[project / "t.csv"]), out, out, "static")
    (found,) = read_settings(StaticSettings, out / "settings.toml").inputs
    assert found == project.resolve() / "t.csv"


def test_every_setting_of_a_core_log_but_its_tables_has_an_option():
    arguments = build_parser().parse_args(["static", "--min-rock-hu", "900"])
    assert settings_from(arguments, StaticSettings).min_rock_hu == 900
    (commands,) = build_parser()._subparsers._group_actions
    options = {action.dest for action in commands.choices["static"]._actions}
    assert {each.name for each in fields(StaticSettings)} - options == {"lithologies", "lithotypes"}
