"""How scans were read, for a report."""

from collections import Counter
from collections.abc import Sequence

from rockct.io.account import InputRead
from rockct.volume import Scan

MOST_NOTES = 12
"""Of many inputs, the notes that are shown; the rarest come last, and are counted."""


def scan_read(scan: Scan, *more: str) -> InputRead:
    """The account of one scan: `more` sentences, then its grid, its kernel and its own notes."""
    rows, columns = scan.shape
    slices = f"{len(scan)} slices, {scan.step_mm:.4g} mm apart," if len(scan) > 1 else "One slice"
    grid = f"{slices} of {columns} x {rows} pixels of {scan.pixel_mm:.4g} mm."
    kernel = [f"Kernel {scan.kernel}."] if scan.kernel else []
    file = f"{scan.source}, {scan.name}" if scan.source else scan.name
    return {"file": file, "notes": [*more, grid, *kernel, *scan.notes]}


def not_used(listings: Sequence[str]) -> list[InputRead]:
    """An entry for the series that were passed over, if any were."""
    notes = [f"Not used: {line}." for line in listings]
    return [{"file": "Other series", "notes": notes}] if notes else []


def all_read(title: str, kind: str, accounts: Sequence[Sequence[InputRead]]) -> InputRead:
    """One short entry for many sections or standards: each note once, with how many share it."""
    counts = Counter(
        note
        for account in accounts
        for note in dict.fromkeys(note for each in account for note in each["notes"])
    )
    notes = [
        note if count == len(accounts) else f"In {count} of the {len(accounts)} {kind}: {note}"
        for note, count in counts.most_common(MOST_NOTES)
    ]
    if len(counts) > MOST_NOTES:
        notes.append(f"Rarer notes are not shown ({len(counts) - MOST_NOTES}).")
    return {"file": title, "notes": notes}
