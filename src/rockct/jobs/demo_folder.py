"""Let the demo write its data again and again, without ever losing a file of the user's."""

import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from rockct.errors import InputError
from rockct.io.ownership import ELSEWHERE, checksum, is_newer, name_for_edited
from rockct.io.results import holding, replace_json
from rockct.jobs.outputs import claimed

DATA, INDEX, TITLE = "data", "index.html", "RockCT demo"
EDITED_DATA = f"{DATA}.edited*"
CHECKSUMS = ".rockct-demo.json"
"""The file of the data's and the index's checksums. It is empty until a run has ended well."""


@contextmanager
def demo_folder(out: Path, jobs: Mapping[str, str]) -> Iterator[None]:
    """Refuse a folder that is not the demo's. Copy what was edited in it to data.edited.

    `jobs` names the job that writes each folder of results.
    """
    with holding(out):
        _check(out)
        for name in jobs:  # a folder that a job would refuse is refused before any work is done
            with claimed(out / name, jobs[name], None):
                pass
        if edited := _edited(out):
            keep = name_for_edited(out / DATA)
            for path in edited:
                copy = keep / path.relative_to(out if path == out / INDEX else out / DATA)
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(path, copy)
        replace_json(out / CHECKSUMS, {})
        yield
        replace_json(out / CHECKSUMS, {name: checksum(path) for name, path in _files(out).items()})


def _check(out: Path) -> None:
    index = out / INDEX
    # Earlier versions left no checksums, only the page.
    is_demos = (out / CHECKSUMS).exists() or (
        index.is_file() and f"<title>{TITLE}".encode() in index.read_bytes()
    )
    taken = [name for name in (DATA, INDEX) if (out / name).exists()]
    if taken and not is_demos:
        raise InputError(
            f"The demo would write over {' and '.join(taken)} in {out}, which it did not make. "
            f"Move {'them' if len(taken) > 1 else 'it'} away, or {ELSEWHERE}."
        )


def _files(out: Path) -> dict[str, Path]:
    paths = filter(Path.is_file, [out / INDEX, *sorted((out / DATA).rglob("*"))])
    return {path.relative_to(out).as_posix(): path for path in paths}


def _edited(out: Path) -> list[Path]:
    """The files that were changed or added since the last run: by checksum, or else by date."""
    try:
        known = dict(json.loads((out / CHECKSUMS).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        known = {}
    files, index = _files(out), out / INDEX
    if known:
        return [path for name, path in files.items() if known.get(name) != checksum(path)]
    return [path for path in files.values() if not index.exists() or is_newer(path, index)]
