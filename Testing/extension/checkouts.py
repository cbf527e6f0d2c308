"""Copies of the extension's sources that a test may change, and what they should install."""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from support.folders import contents

ROOT = Path(__file__).parents[2]
MODULES = sorted(path.stem for path in ROOT.glob("*/*.py") if path.stem == path.parent.name)
SCRIPTED = "lib/Slicer-5.12/qt-scripted-modules"
DESCRIPTION = "share/Slicer-5.12/RockCT.s4ext"
LICENCE = "share/Slicer-5.12/LICENSE.txt"
LITTER = ["src/rockct/__pycache__/a.pyc", "src/rockct/.DS_Store", "src/rockct/units.py~"]


def copy_checkout(folder):
    for name in ["src", "Resources", *MODULES]:
        shutil.copytree(
            ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__", ".*", "*~")
        )
    for name in ["CMakeLists.txt", "LICENSE.txt", "README.md"]:
        shutil.copy(ROOT / name, folder)
    return folder


def add_files(checkout, *names):
    for name in names:
        (checkout / name).parent.mkdir(parents=True, exist_ok=True)
        (checkout / name).write_text(f"# {name}\n")


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def add_module(checkout, name):
    """A module's folder, with RockStatic's CMake files."""
    own = [f"{name}.py", f"Resources/UI/{name}.ui", f"Resources/Icons/{name}.png"]
    add_files(checkout / name, *own)
    for folder in [".", "Testing", "Testing/Python"]:
        (checkout / name / folder).mkdir(exist_ok=True)
        shutil.copy(checkout / "RockStatic" / folder / "CMakeLists.txt", checkout / name / folder)
    edit(checkout / name / "CMakeLists.txt", "RockStatic", name)
    return own


def contents_as(folder, prefix):
    return {prefix + name: content for name, content in contents(folder).items()}


def sources(checkout):
    """What `qt-scripted-modules` must hold: the package, and each module's script and resources."""
    files = contents_as(checkout / "src/rockct", "rockct/")
    for name in MODULES:
        files[f"{name}.py"] = (checkout / name / f"{name}.py").read_bytes()
        files |= contents_as(checkout / name / "Resources", "Resources/")
        del files[f"Resources/Icons/{name}.svg"]
    return files


def package(checkout, *options, status=0):
    """Run the script with the standard library alone."""
    script = checkout / "Resources/package_extension.py"
    done = subprocess.run(
        [sys.executable, "-I", "-S", script, *options], capture_output=True, text=True
    )
    assert done.returncode == status, done.stderr
    return done


def archives(checkout, *options):
    return [Path(line) for line in package(checkout, *options).stdout.splitlines()]


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def under(files, folder):
    prefix = f"{folder}/"
    return {name.removeprefix(prefix): files[name] for name in files if name.startswith(prefix)}


def fields(description):
    return dict(line.split(" ", 1) for line in description.decode().splitlines())
