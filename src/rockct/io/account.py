"""An account of how each input was read, which a summary keeps under `inputs_read`."""

from typing import TypedDict


class InputRead(TypedDict):
    """How one input was read.

    `notes` are short sentences: the form of the file, the columns and units taken, what was
    guessed, and what was left out.
    """

    file: str
    notes: list[str]
