"""What the command imports before it starts work, which is what the user waits for."""

import subprocess
import sys

import pytest

import rockct
from rockct.cli.commands import COMMANDS
from rockct.cli.main import main


def imported_by(*words):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "rockct", *words],
        capture_output=True,
        text=True,
        check=True,
    )
    return {line.split("|")[-1].strip() for line in run.stderr.splitlines()}


@pytest.mark.parametrize("option", ["--version", "--help"])
def test_version_and_help_import_no_science(option):
    imported = imported_by(option)
    assert "rockct.cli.main" in imported
    assert not imported & {"numpy", "rockct.jobs"}


def test_a_command_imports_no_other_job():
    imported = imported_by("permeability", "--help")
    assert "rockct.jobs.pores.run" in imported
    assert not imported & {"rockct.jobs.static", "rockct.jobs.flood", "matplotlib", "numba"}


@pytest.mark.parametrize("name", COMMANDS)
def test_every_listed_command_has_its_options(name, capsys):
    with pytest.raises(SystemExit):
        main([name, "--help"])
    shown = capsys.readouterr().out
    assert "--out DIR" in shown
    usage, description, *_ = shown.split("\n\n")
    assert len(usage.splitlines()) == 1
    assert description.endswith(".")


def test_the_help_names_what_only_a_file_can_give(capsys):
    with pytest.raises(SystemExit):
        main(["static", "--help"])
    shown = " ".join(capsys.readouterr().out.split())
    assert "only in the settings file: [[lithologies]], [[lithotypes]]." in shown


def test_every_public_name_is_there_when_asked_for():
    assert [name for name in rockct.__all__ if not hasattr(rockct, name)] == []
    assert set(rockct.__all__) <= set(dir(rockct))
    assert not hasattr(rockct, "run_nothing")
