"""The modules as users get them: in an untouched Slicer, and from the archive."""

import os
import re
import subprocess
import sys
import tomllib
import zipfile

import pytest
from desktop.application import CHECKOUT, MODULES
from extension.checkouts import SCRIPTED, archives

from rockct.panel import packages

PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]

# Neither this process nor its children may find the checkout's rockct.
SITE = """
import sys
sys.path[:] = [path for path in sys.path if not path.endswith("src")]
"""
BLOCK = """
import sys
class OnlyShipped:
    def find_spec(self, name, path, target=None):
        if name.partition(".")[0] in {blocked}:
            raise ModuleNotFoundError(name)
sys.meta_path.insert(0, OnlyShipped())
"""


def name_of(requirement):
    return re.match(r"[\w-]+", requirement)[0].lower()


def run_in_new_slicer(script, folder):
    (folder / "sitecustomize.py").write_text(SITE)
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(folder), str(CHECKOUT / "Testing")])
    }
    start = "from desktop.application import start_desktop\ndesktop = start_desktop()\n"
    done = subprocess.run(
        [sys.executable, "-c", script.replace("START\n", start)],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr[-3000:]
    return done.stdout


def test_the_modules_open_with_only_the_packages_that_slicer_ships(tmp_path):
    blocked = {name_of(each) for each in PROJECT["dependencies"]} - set(packages.SHIPPED)
    script = f"""START
for module in {MODULES}:
    desktop.open_widget(module)
    assert not desktop.installs + desktop.reset(), module
"""
    run_in_new_slicer(BLOCK.format(blocked=blocked) + script, tmp_path)


def test_the_modules_ask_for_the_projects_own_requirements(desktop):
    logics = (getattr(desktop.load_module(name), f"{name}Logic") for name in MODULES)
    asked = {each for logic in logics for each in logic.requirements} | set(packages.DLIS)
    not_needed = {*packages.SHIPPED, "tqdm"}
    assert asked == {each for each in PROJECT["dependencies"] if name_of(each) not in not_needed}


@pytest.mark.study
def test_a_module_and_its_child_run_from_the_unpacked_archive(tmp_path):
    archive, _ = archives(CHECKOUT, "--out", tmp_path)
    with zipfile.ZipFile(archive) as packed:
        packed.extractall(tmp_path / "Extensión 1")
    folder = tmp_path / "Extensión 1" / archive.stem / SCRIPTED
    script = f"""START
desktop.has_real_children = True
desktop.load_module("RockStatic", {str(folder)!r}).RockStaticTest().runTest()
desktop.open_widget("RockStatic").logic.export("exported")
import rockct
print(ascii(rockct.__file__))
"""
    assert ascii(str(folder / "rockct" / "__init__.py")) in run_in_new_slicer(script, tmp_path)
    assert (tmp_path / "exported" / "report.html").exists()
