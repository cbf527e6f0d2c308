"""From position in the scanner to depth in the well."""

import re
from dataclasses import dataclass

from rockct.units import MM_PER_DEPTH_UNIT, DepthUnit
from rockct.volume import FloatArray, usual_step_mm

LENGTH_TOLERANCE = 0.05
"""A 3 ft section is usually scanned with some 40 mm to spare."""
STEP_TOLERANCE = 2
"""A short scan may also miss its interval by a slice at each end."""

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_METRES = r"m(?:ts?|etres?|eters?|etros?)?(?![a-z\d])"
_NO_VOLTAGE_FOLLOWS = r"(?![a-z]|[ _]*\d{2,3}(?![\d.,]| *- *\d))"
_VOLTAGES = re.compile(
    rf"[ _^]+(?:\d{{2,3}} *[-/] *)?\d{{2,3}}[ _]?ke?Vp?{_NO_VOLTAGE_FOLLOWS}", re.IGNORECASE
)
"""`80-140 kV` is no interval, but `100-103 kV140` is."""
_DEPTHS = rf"{_NUMBER} *(?:ft|'|({_METRES}))? *[-_] *{_NUMBER}[ _(\[]*({_METRES})?"
_SECTION_NAME = re.compile(rf"C(\d+)[ _^-]*T(\d+)(?:[ _^]+{_DEPTHS})?", re.IGNORECASE)


@dataclass(frozen=True)
class SectionName:
    """What a name such as `C2T03 4553-4555` says: core, tray, and top and base."""

    core: int = 1
    tray: int = 1
    interval_mm: tuple[float, float] | None = None


@dataclass(frozen=True)
class DepthScale:
    """Where a scan hangs in the well.

    Depth is `top` plus the position: the log is never stretched to reach `base`.
    """

    top: float
    base: float
    unit: DepthUnit
    warnings: tuple[str, ...] = ()

    def depth(self, positions_mm: FloatArray) -> FloatArray:
        return self.top + positions_mm / MM_PER_DEPTH_UNIT[self.unit]


def parse_section_name(name: str) -> SectionName:
    """Read the core, the tray and the depths from a name. They are feet unless `m` follows."""
    match = _SECTION_NAME.search(_VOLTAGES.sub("", name))
    if not match:
        return SectionName()
    core, tray, top, top_in_metres, base, base_in_metres = match.groups()
    if top is None:
        return SectionName(int(core), int(tray))
    unit_mm = MM_PER_DEPTH_UNIT["m" if top_in_metres or base_in_metres else "ft"]
    top_mm, base_mm = (float(text.replace(",", ".")) * unit_mm for text in (top, base))
    return SectionName(int(core), int(tray), (top_mm, base_mm) if base_mm > top_mm else None)


def depth_scale(
    positions_mm: FloatArray,
    section: SectionName,
    *,
    top: float | None,
    base: float | None,
    unit: DepthUnit,
) -> DepthScale:
    """Hang a scan from the given top or base, or else from the depths in the section's name."""
    unit_mm = MM_PER_DEPTH_UNIT[unit]
    last = float(positions_mm[-1]) / unit_mm
    if top is None and base is None and section.interval_mm:
        top, base = (round(depth_mm / unit_mm, 6) for depth_mm in section.interval_mm)
    if top is None:
        if base is not None:
            return DepthScale(base - last, base, unit)
        unknown = "No depth is known, so the log starts at 0. Give the top of the section."
        return DepthScale(0.0, last, unit, (unknown,))
    if base is None:
        return DepthScale(top, top + last, unit)
    step = usual_step_mm(positions_mm) / unit_mm
    tolerance = max(LENGTH_TOLERANCE * (base - top), STEP_TOLERANCE * step)
    if abs(last + step - (base - top)) <= tolerance:
        return DepthScale(top, base, unit)
    disagreement = (
        f"The scan is {last + step:.3f} {unit} long, but {top:.10g} to {base:.10g} {unit} is "
        f"{base - top:.3f} {unit}. Depths are counted from the top and not stretched. "
        "Check the top, the base and their unit."
    )
    return DepthScale(top, base, unit, (disagreement,))
