"""See that a section's slices cross its core, and cut them anew if they do not."""

from collections.abc import Sequence
from dataclasses import replace

from rockct.errors import InputError
from rockct.geometry.core_axis import Axis, axis_along, find_axis, resliced
from rockct.io.memory import available_bytes
from rockct.volume import Scan

STARTING_EDGE = {"y": "top row", "x": "left column"}
AXIS_CHOICES = (
    "--axis y if the core runs down the images, x if across them, or z if the slices cross it"
)
BYTES_PER_VOXEL = 8
"""Two copies, as floats at worst."""


def across_core(
    scans: Sequence[Scan], axis: Axis | None, *, has_circles: bool = False
) -> tuple[list[Scan], list[str]]:
    """The scans with slices across the core, and warnings. The first scan shows the axis."""
    first = scans[0]
    found = axis or find_axis(first)
    if not found or (has_circles and not axis and found != "z"):
        circles = " Circles are then in the pixels of the new slices." if has_circles else ""
        raise InputError(
            f"The slices of {first.name} seem to cut the core lengthwise, and a log needs slices "
            f"across it. Use the original axial series, or give {AXIS_CHOICES}.{circles}"
        )
    turned = _turned(first, found)
    others = [_turned(scan, axis_along(scan, turned.frame[:3, 2])) for scan in scans[1:]]
    if found == "z" or axis:
        return [turned, *others], []
    warning = (
        f"The slices of {first.name} run along the core, so it was cut anew across it, with the "
        f"top at the images' {STARTING_EDGE[found]}. Check that end, and give --reverse if it is "
        "the base. The original axial series is sharper."
    )
    return [turned, *others], [warning]


def labels_like(labels: Scan, scan: Scan) -> Scan:
    """A label map with its slices parallel to a scan's, even if that was cut anew."""
    return resliced(labels, axis_along(labels, scan.frame[:3, 2]), labels=True)


def _turned(scan: Scan, axis: Axis) -> Scan:
    if axis == "z":
        return scan
    needed = BYTES_PER_VOXEL * len(scan) * scan.shape[0] * scan.shape[1]
    if needed > available_bytes():
        raise InputError(
            f"The slices of {scan.name} run along the core, and cutting it anew takes "
            f"{needed / 1e9:.1f} GB, more than is free. Use the original axial series."
        )
    edge = STARTING_EDGE[axis]
    note = f"Its slices ran along the core, and it was cut anew from their {edge} on."
    return replace(resliced(scan, axis), notes=(*scan.notes, note))
