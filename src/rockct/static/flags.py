"""Why a slice has no value, or a doubtful one."""

from enum import IntFlag


class Flag(IntFlag):
    """Why a slice of a core log has no value, or a doubtful one. A slice may have several.

    The numbers are those of the FLAG curve in LAS files, and do not change.
    """

    GAP = 1
    MISSING = 2
    EXCLUDED = 4
    FRACTURE = 8
    BROKEN = 16
    CLAMP = 32
    BAD_ROD = 64
    CLIPPED = 128
    OUT_OF_RANGE = 256

    @property
    def text(self) -> str:
        """The names of the flags that are set, as in `broken+clamp`."""
        return "+".join(str(flag.name).lower() for flag in self)

    @classmethod
    def from_text(cls, text: str) -> "Flag":
        """The flags that `text` names."""
        return cls(sum(cls[name.upper()] for name in text.split("+") if name))


MEANINGS = {
    Flag.GAP: "no rock, or the blurred end of a piece; no value",
    Flag.MISSING: "the input has no data at one energy or both; no value",
    Flag.EXCLUDED: "in an interval that the settings leave out; no value",
    Flag.FRACTURE: "a fracture crosses the whole slice; no value",
    Flag.BROKEN: "less than half of the usual area could be measured",
    Flag.CLAMP: "something surrounds a rod here, so its reading was not used",
    Flag.BAD_ROD: "a rod is absent or reads wrongly here, so its reading was not used",
    Flag.CLIPPED: "CT numbers reach the scanner's ceiling, so density and PEF are unreliable",
    Flag.OUT_OF_RANGE: "the two energies give an impossible PEF; no PEF or Zeff",
}
