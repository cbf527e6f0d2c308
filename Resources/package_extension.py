"""Write the archives that the Extensions Manager's "Install from file" takes.

The extension is pure Python, so this needs neither Slicer nor CMake.
"""

import argparse
import json
import re
import runpy
import stat
import sys
import zipfile
from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
NAME = "RockCT"
SLICER = "Slicer-5.12"
# Each release's commit count plus the offset (4037) in Slicer's CMakeLists.txt.
REVISIONS = {"5.12.0": 34621, "5.12.1": 34624, "5.12.2": 34625, "5.12.3": 34627}
# The same files as CMakeLists.txt skips: hidden ones, caches, backups and icon sources.
SKIPPED = re.compile(r"/\.|/__pycache__/|~$|/Icons/.*\.svg$")


class PackagingError(Exception):
    """The checkout would not make a working extension."""


def write_archives(out: Path, extra_revisions: Iterable[int] = ()) -> list[Path]:
    """Write the Linux and Windows archive, then the macOS one, and return their paths."""
    version = runpy.run_path(str(ROOT / "src/rockct/version.py"))["__version__"]
    files = {
        f"lib/{SLICER}/qt-scripted-modules/{name}": path.read_bytes()
        for name, path in scripted_files().items()
    }
    files[f"share/{SLICER}/{NAME}.s4ext"] = description(version).encode()
    files[f"share/{SLICER}/LICENSE.txt"] = (ROOT / "LICENSE.txt").read_bytes()
    # On macOS Slicer keeps only the folder of its own revision, so one archive can serve several.
    bundles = {
        f"Slicer.app/Contents/Extensions-{revision}/{NAME}/{name}": content
        for revision in {*REVISIONS.values(), *extra_revisions}
        for name, content in files.items()
    }
    out.mkdir(parents=True, exist_ok=True)
    return [
        write_zip(out / f"{NAME}-{version}-linux-windows.zip", files),
        write_zip(out / f"{NAME}-{version}-macos.zip", bundles),
    ]


def scripted_files() -> dict[str, Path]:
    """The source of every file in `qt-scripted-modules`, by its name there."""
    modules = sorted(path for path in ROOT.glob("*/*.py") if path.stem == path.parent.name)
    if not modules:
        raise PackagingError(f"{ROOT} holds no module. A module is a file <Name>/<Name>.py.")
    files = files_under(ROOT / "src/rockct")
    for script in modules:
        own = {script.name: script} | files_under(script.parent / "Resources")
        for name in (f"Resources/UI/{script.stem}.ui", f"Resources/Icons/{script.stem}.png"):
            if name not in own:
                raise PackagingError(f"{script.parent / name} is missing. Every module needs one.")
        if clash := min(own.keys() & files.keys(), default=None):
            raise PackagingError(
                f"{own[clash]} would replace {files[clash]}, as installed modules share one "
                "folder. Rename one of them."
            )
        files |= own
    return files


def files_under(folder: Path) -> dict[str, Path]:
    """The files to install from a folder, by a name that begins with the folder's own."""
    named = {path.relative_to(folder.parent).as_posix(): path for path in folder.rglob("*")}
    return {
        name: path for name, path in named.items() if path.is_file() and not SKIPPED.search(name)
    }


def description(version: str) -> str:
    """The text of the .s4ext file: on each line a key, a space and a value that may be blank."""
    entry = json.loads((ROOT / f"Resources/{NAME}.json").read_text(encoding="utf-8"))
    fields = {
        "scm": "git",
        "scmurl": entry["scm_url"] or "NA",
        "scmrevision": version,
        "build_subdirectory": entry["build_subdirectory"],
        "category": entry["category"],
        "tier": entry["tier"],
        "enabled": 1,
    }
    for key in ("depends", "contributors", "description", "homepage", "iconurl", "screenshoturls"):
        fields[key] = cmake_value(f"EXTENSION_{key.upper()}")
    return "".join(f"{key} {value}\n" for key, value in fields.items())


def cmake_value(variable: str) -> str:
    """The quoted string to which CMakeLists.txt sets a variable."""
    path = ROOT / "CMakeLists.txt"
    literal = rf'^set\({variable}\s+"([^"\\$\n]*)"(?:\)|\s+CACHE\s)'
    found = re.findall(literal, path.read_text(encoding="utf-8"), re.MULTILINE)
    if len(found) != 1:
        raise PackagingError(f"{path} must set {variable} once, to one plain quoted string.")
    return str(found[0])


def write_zip(path: Path, files: dict[str, bytes]) -> Path:
    """Write an archive with the single top folder that Slicer expects.

    Dates are fixed so that a rebuild is identical.
    """
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in sorted(files.items()):
            member = zipfile.ZipInfo(f"{path.stem}/{name}", date_time=(2000, 1, 1, 0, 0, 0))
            member.external_attr = (stat.S_IFREG | 0o644) << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return path


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="default: dist")
    parser.add_argument(
        "--slicer-revision",
        type=int,
        nargs="+",
        default=[],
        metavar="NUMBER",
        help=f"slicer.app.revision of a macOS Slicer 5.12 other than {', '.join(REVISIONS)}",
    )
    arguments = parser.parse_args()
    try:
        archives = write_archives(arguments.out, arguments.slicer_revision)
    except (PackagingError, OSError) as error:
        print(error, file=sys.stderr)
        return 2
    print(*archives, sep="\n")
    return 0


if __name__ == "__main__":
    sys.exit(main())
