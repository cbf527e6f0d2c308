"""The settings of a comparison of floods. docs/flood-comparison.md describes each."""

from dataclasses import dataclass
from pathlib import Path

from rockct.jobs.checks import normalise, require


@dataclass(frozen=True, kw_only=True)
class CompareFloodsSettings:
    """Each of `inputs` is a folder of a flood's results, or an experiment file.

    `names` has a label for each, and is empty to use the floods' own.
    """

    inputs: tuple[Path, ...] = ()
    names: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        normalise(self)
        require(all(name.strip() for name in self.names), "A flood's name cannot be empty.")
        require(
            len(set(self.names)) == len(self.names), "Two floods have one name. Give each its own."
        )
