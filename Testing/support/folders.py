"""What a folder holds, and what a kill would leave of it."""

import os
import shutil
from pathlib import Path

from rockct.io import results


def contents(folder):
    """Every file at any depth, by its path in the folder."""
    files = filter(Path.is_file, folder.rglob("*"))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def in_view(folder):
    """The bytes of every file that is not hidden, wherever it lies."""
    return {data for name, data in contents(folder).items() if "/." not in f"/{name}"}


def copies_at_each_step(monkeypatch, folder, to, act):
    """Copy the folder before each rename or removal that `act` makes: all that a kill leaves."""
    copies = []

    def copying_first(step):
        def wrapped(*arguments, **named):
            copies.append(shutil.copytree(folder, to / str(len(copies)), copy_function=os.link))
            return step(*arguments, **named)

        return wrapped

    with monkeypatch.context() as patch:
        for name in ("replace", "unlink", "rmdir"):
            patch.setattr(Path, name, copying_first(getattr(Path, name)))
        act()
    return copies


def watch_swap(monkeypatch, out, to):
    """A list that fills with the copies of `out` at each step of its next swap."""
    copies, swap = [], results.swap

    def watched(folder, *arguments):
        if folder != out:
            return swap(folder, *arguments)
        copies.extend(copies_at_each_step(monkeypatch, out, to, lambda: swap(folder, *arguments)))
        return None

    monkeypatch.setattr(results, "swap", watched)
    return copies


def recovered(folder):
    """The contents as the next run finds them, before it writes anything."""
    with results.holding(folder):
        pass
    return contents(folder)
