"""The real CMake on our CMakeLists.txt files, with a stand-in for Slicer's macros."""

import json
import os
import shutil
import subprocess
import sysconfig
from pathlib import Path
from types import SimpleNamespace

import pytest
from support.folders import contents

from extension.checkouts import (
    DESCRIPTION,
    LITTER,
    MODULES,
    SCRIPTED,
    add_files,
    add_module,
    archives,
    copy_checkout,
    edit,
    fields,
    members,
    sources,
    under,
)

pytestmark = pytest.mark.skipif(
    not any(shutil.which(compiler) for compiler in ["c++", "cl"]),
    reason="CMake's project() looks for a C++ compiler",
)

ADDED_LATER = {
    "src/rockct/new/a.py": "rockct/new/a.py",
    "src/rockct/new/a.csv": "rockct/new/a.csv",
    "RockStatic/Resources/a.txt": "Resources/a.txt",
}
"""By each file's place in the checkout, the place where it is installed."""


def run(tool, *arguments):
    # The environment's CMake first: the system's may be older than Slicer accepts.
    search = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    program = shutil.which(tool, path=search)
    assert program, f"{tool} is missing: install the dev extra"
    done = subprocess.run([program, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def configure(checkout, *options):
    stand_in = Path(__file__).with_name("slicer_stand_in")
    build = checkout / "build"
    return run("cmake", "-S", checkout, "-B", build, f"-DSlicer_DIR={stand_in}", *options)


def install(checkout):
    run("cmake", "--build", checkout / "build", "--config", "Release", "--parallel", "4")
    run("cmake", "--install", checkout / "build", "--prefix", checkout / "installed")
    return contents(checkout / "installed")


def ctests(checkout):
    listing = run("ctest", "--test-dir", checkout / "build", "-C", "Release", "--show-only=json-v1")
    return {test["name"] for test in json.loads(listing)["tests"]}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """One build, of a checkout with litter, a new module, and files added after configuring."""
    checkout = copy_checkout(tmp_path_factory.mktemp("cmake") / "my checkout")
    expected = sources(checkout)
    add_files(checkout, *LITTER)
    of_new_module = add_module(checkout, "RockNew")
    edit(checkout / "CMakeLists.txt", "## NEXT_MODULE", "add_subdirectory(RockNew)")
    configure(checkout)
    add_files(checkout, *ADDED_LATER)
    expected |= {name: (checkout / "RockNew" / name).read_bytes() for name in of_new_module}
    expected |= {place: (checkout / name).read_bytes() for name, place in ADDED_LATER.items()}
    return SimpleNamespace(checkout=checkout, expected=expected, installed=install(checkout))


def test_every_source_file_is_built_and_installed_and_no_litter(built):
    expected = built.expected
    assert {"RockStatic.py", "rockct/py.typed", "rockct/report/templates/base.html"} < {*expected}
    assert under(built.installed, SCRIPTED) == expected
    assert contents(built.checkout / "build" / SCRIPTED) == expected
    assert ctests(built.checkout) >= {f"py_{name}" for name in MODULES}


def test_files_added_after_configuring_are_installed(built):
    assert under(built.installed, SCRIPTED).keys() >= {*ADDED_LATER.values()}


def test_a_new_module_is_a_folder_and_one_line(built):
    assert under(built.installed, SCRIPTED).keys() >= {"RockNew.py", "Resources/UI/RockNew.ui"}
    assert "py_RockNew" in ctests(built.checkout)


def test_cmake_and_the_archive_hold_the_same_extension(built):
    archive, _ = archives(built.checkout)
    installed, packed = dict(built.installed), under(members(archive), archive.stem)

    assert fields(installed.pop(DESCRIPTION)).items() <= fields(packed.pop(DESCRIPTION)).items()
    assert installed == packed


def test_an_empty_address_is_pointed_out(checkout):
    lists = checkout / "CMakeLists.txt"
    if 'HOMEPAGE "" CACHE' not in lists.read_text(encoding="utf-8"):
        pytest.skip("the addresses are set")
    printed = configure(checkout, "-DEXTENSION_HOMEPAGE=https://example.org/rockct")

    assert "EXTENSION_ICONURL is empty" in printed
    assert "EXTENSION_HOMEPAGE is empty" not in printed
    description = fields((checkout / "build/RockCT.s4ext").read_bytes())
    assert description["homepage"] == "https://example.org/rockct"
