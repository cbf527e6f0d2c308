"""Exchange a folder's results for new ones, so that a kill at any step loses nothing.

The earlier files wait in a folder in plain view, beside the new summary, which names all that is
to arrive. While the new summary is there the exchange can be undone; moving it out completes it.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from rockct.errors import InputError
from rockct.io.ownership import ELSEWHERE, SUMMARY, Record, name_for_edited, read_record

EARLIER = "rockct-earlier-results"
NEXT_SUMMARY = "next-summary.json"


def swap(out: Path, draft: Path, leaving: Iterable[str], set_aside: Mapping[str, str]) -> None:
    """Move the draft's files into `out`. The summary leaves first and arrives last."""
    earlier = out / EARLIER
    try:
        earlier.mkdir()
        (draft / SUMMARY).replace(earlier / NEXT_SUMMARY)
        if (out / SUMMARY).exists():
            (out / SUMMARY).replace(earlier / SUMMARY)
        for name in leaving:
            (out / name).replace(earlier / name)
        for name, new_name in set_aside.items():
            (out / name).replace(out / new_name)
        for path in sorted(draft.iterdir()):
            path.replace(out / path.name)
        (earlier / NEXT_SUMMARY).replace(out / SUMMARY)
    except BaseException:  # a file held open by a spreadsheet, or Ctrl-C
        settle(out)
        raise
    with suppress(OSError):  # the results are whole, and the next run tidies up
        settle(out)


def settle(out: Path) -> None:
    """Undo an exchange that was cut short, or clear up after a whole one. Safe to cut short too."""
    earlier = out / EARLIER
    if not earlier.exists():
        return
    old, new = read_record(earlier / SUMMARY), read_record(earlier / NEXT_SUMMARY)
    if new:
        if not (out / SUMMARY).exists():
            _undo(out, old, new)
        new.path.unlink()
    elif old and (out / SUMMARY).exists():
        for path in filter(old.name_of, list(earlier.iterdir())):
            path.unlink()
        old.path.unlink()
    if any(earlier.iterdir()):
        raise InputError(
            f"{earlier} holds files that RockCT cannot put back. Move that folder out of {out}, "
            f"or {ELSEWHERE}."
        )
    earlier.rmdir()


def _undo(out: Path, old: Record | None, new: Record) -> None:
    """Remove the new files that arrived unedited, and bring back the earlier ones."""
    earlier = out / EARLIER
    waiting = [path for path in earlier.iterdir() if path.name not in (SUMMARY, NEXT_SUMMARY)]
    for path in (out / name for name in new.files):
        is_aside = path.name in new.set_aside and (out / new.set_aside[path.name]).exists()
        is_old = old and old.name_of(path) and not is_aside
        if not is_old and new.vouches_for(path):
            path.unlink()
    for path in waiting:
        place = out / path.name
        if place.exists() and not new.vouches_for(place):  # edited since the kill
            place.replace(name_for_edited(place))
        path.replace(place)
    for name, new_name in new.set_aside.items():
        if (out / new_name).exists() and not (out / name).exists():
            (out / new_name).replace(out / name)
    if old:
        old.path.replace(out / SUMMARY)
