"""The settings of a comparison of floods."""

from dataclasses import dataclass
from pathlib import Path

from rockct.declaration import setting
from rockct.jobs.checks import normalise, require


@dataclass(frozen=True, kw_only=True)
class CompareFloodsSettings:
    """The settings for setting several core floods side by side."""

    inputs: tuple[Path, ...] = setting(
        (),
        "For each flood, a folder that rockct flood wrote, or an experiment file.",
        metavar="RESULTS",
        command_line="argument",
    )
    names: tuple[str, ...] = setting(
        (), "A label for each flood, in order.", default_words="their own names", metavar="A,B"
    )

    def __post_init__(self) -> None:
        normalise(self)
        require(all(name.strip() for name in self.names), "A flood's name cannot be empty.")
        require(
            len(set(self.names)) == len(self.names), "Two floods have one name. Give each its own."
        )
