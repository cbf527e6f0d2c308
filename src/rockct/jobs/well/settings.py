"""The settings of a well: those of its sections' logs, their depths, and a wireline log."""

from dataclasses import dataclass, fields
from pathlib import Path

from rockct.declaration import setting
from rockct.jobs.checks import require
from rockct.jobs.static.settings import StaticSettings
from rockct.jobs.well.sections import Section

OF_ONE_SECTION = ("section", "top", "base", "slices", "regions")
OF_THE_WHOLE_WELL = (
    "cluster",
    "plugs",
    "plug_columns",
    "plug_shift",
    "plug_well",
    "plug_sheet",
    "plug_porosity_unit",
)


@dataclass(frozen=True, kw_only=True)
class WellSettings(StaticSettings):
    """The settings of one log from all the sections of a well. Each is logged as a core log is."""

    inputs: tuple[Path, ...] = setting(
        (), "The one folder that holds the sections.", metavar="FOLDER", command_line="argument"
    )
    depths: Path | None = setting(
        None,
        "A table of each section's name, top and base. It is needed if their names give no depths.",
        metavar="TABLE",
    )
    wireline: Path | None = setting(None, "A LAS file to lay over the log.")

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in OF_ONE_SECTION:
            require(
                getattr(self, name) is None,
                f"{name} belongs to one section, so a well cannot take it. Remove it.",
            )

    def of(self, section: Section) -> StaticSettings:
        """The settings of one section's log.

        Plugs are matched, and lithotypes clustered, over the whole well and not in a section.
        """
        shared = {
            field.name: getattr(self, field.name)
            for field in fields(StaticSettings)
            if field.name not in OF_THE_WHOLE_WELL
        }
        shared |= {"inputs": section.inputs, "section": section.name}
        if section.listed:
            shared |= {"top": section.listed.top, "base": section.listed.base}
        return StaticSettings(**shared)
