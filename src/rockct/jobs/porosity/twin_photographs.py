"""Keep one photograph of a field that was shot in several lights."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from rockct.jobs.porosity.photograph import CROSSED, IF_PLANE, Photograph
from rockct.jobs.porosity.photograph_samples import Place
from rockct.porosity.colours import reduced, reduced_mask
from rockct.porosity.light import show_one_field, sketch
from rockct.volume import FloatArray

NEAREST_IN_ORDER = 40
"""Twins are sought this far apart in the order of names, which keeps a large folder quick."""
MOST_EPOXY_WHEN_CROSSED = 0.25
"""Between crossed polars less than this share of a field's epoxy can still seem dyed."""

FLUORESCENT_TWIN = "the same field is there in fluorescent light, which shows fine pores better."
NO_DYE_IN_PLANE = "no epoxy shows in plane light, and its sample is there in fluorescent light."
NO_GLOW = "nothing glows in it, and the same field shows its epoxy in plane light."
DARK_TWIN = (
    "it seems to be under crossed polars: it is dark just where another photograph of the field "
    f"has epoxy. {CROSSED} {IF_PLANE}"
)


@dataclass(frozen=True, eq=False)
class Likeness:
    """The little that is kept of a photograph to find its twin."""

    place: Place
    glows: bool
    porosity: float
    pores: FloatArray
    darkness: FloatArray

    @property
    def has_epoxy(self) -> bool:
        return self.porosity > 0


def likeness_of(found: Photograph, place: Place) -> Likeness:
    """Reduce a measured photograph to the sketches by which its twin can be found."""
    field, row = reduced_mask(found.field), found.row
    return Likeness(
        place,
        row["dye"] == "fluorescent",
        row["porosity"],
        sketch(reduced_mask(found.pores), field),
        -sketch(reduced(found.rgb).max(axis=-1), field),
    )


def lesser_twins(photographs: Sequence[Likeness], *, keep_crossed: bool) -> dict[int, str]:
    """Find the photographs that another of the same field shows better: by index, the reason."""
    families = defaultdict(list)
    for index, each in enumerate(photographs):
        # A camera's numbers say nothing of the sample, so any neighbour may be the twin.
        place = each.place
        families[place.folder if place.name.is_from_camera else place.sample].append(index)
    reasons = {}
    for family in families.values():
        for position, index in enumerate(family):
            for other_position, other in enumerate(family):
                is_near = 0 < abs(position - other_position) <= NEAREST_IN_ORDER
                reason = _gives_way(photographs[index], photographs[other], is_near=is_near)
                if reason and not (keep_crossed and reason == DARK_TWIN):
                    reasons[index] = reason
                    break
    return reasons


def _gives_way(this: Likeness, other: Likeness, *, is_near: bool) -> str:
    """Why `this` should be left out in favour of `other`, or nothing if it should not."""
    if not other.has_epoxy:
        return ""
    is_named_alike = this.place.view == other.place.view
    if this.glows:
        return NO_GLOW if is_named_alike and not other.glows and not this.has_epoxy else ""
    if other.glows:
        if is_named_alike or (is_near and show_one_field(this.pores, other.pores)):
            return FLUORESCENT_TWIN
        if not this.has_epoxy and this.place.sample == other.place.sample:
            return NO_DYE_IN_PLANE
        return ""
    may_be_crossed = (
        this.place.name.light != "p" and this.porosity < MOST_EPOXY_WHEN_CROSSED * other.porosity
    )
    is_dark_twin = is_near and may_be_crossed and show_one_field(this.darkness, other.pores)
    return DARK_TWIN if is_dark_twin else ""
