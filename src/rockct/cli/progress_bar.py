"""Progress, as the commands show it."""

import sys
from typing import Any

from rockct.progress import COMPILING

DELAY_SECONDS = 0.3
"""A stage that is over sooner shows no bar, which would only flicker."""


class ProgressBar:
    """A bar on standard error for each stage that lasts; silent when that is no terminal.

    Compiling gets a line of its own, once, terminal or not.
    """

    def __init__(self) -> None:
        self._bar: Any = None
        self._stage = ""
        self._told_of_compiling = False

    def __call__(self, stage: str, done: int, total: int) -> None:
        from tqdm import tqdm

        if stage != self._stage or done == 0:
            self.close()
            self._stage = stage
            if stage.startswith(COMPILING) and not self._told_of_compiling:
                print(f"{stage}...", file=sys.stderr)
                self._told_of_compiling = True
            self._bar = tqdm(
                desc=stage, total=total, leave=False, delay=DELAY_SECONDS, disable=None, unit=""
            )
        self._bar.update(done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self._bar, self._stage = None, ""
