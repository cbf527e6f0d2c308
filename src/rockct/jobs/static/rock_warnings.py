"""What deserves a second look in a log's lithology and porosity."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from rockct.static.flags import Flag
from rockct.static.interpretation.mixtures import TIGHT_POROSITY
from rockct.static.interpretation.review import where
from rockct.static.interpretation.rock_types import LIKELY, Interpretation, RockModel
from rockct.units import DepthUnit
from rockct.volume import Mask

A_LITHOTYPE = "a lithotype with its grain_density, under [[lithotypes]] in the settings"
PLAUSIBLE_POROSITY = (-0.03, 0.5)
"""Tight rock may read a little below 0, and few rocks that can be cored are over half pores."""
LEAST_RUN = 3
"""Slices in a row. One slice in twenty lies beyond its error by chance alone."""


def rock_warnings(found: Interpretation, model: RockModel, unit: DepthUnit) -> Iterator[str]:
    """Warnings about a log's lithology and porosity, each of which first says where it applies."""
    doubts = list(_without_a_fit(found, model))
    if model.scale.method == "composition":
        doubts += [*_dry_core(found), *_other_rocks(found, model)]
    # Clipping has its own warning, and none of these remedies would help there.
    is_sound = ~found.log.flagged(Flag.CLIPPED)
    for doubted, text in doubts:
        if (rows := doubted & is_sound).any():
            yield f"{where(found.log.depth, rows, unit)} {text}"


def _without_a_fit(found: Interpretation, model: RockModel) -> Iterator[tuple[Mask, str]]:
    log = found.log
    if model.minerals:
        names = " and ".join(each.name for each in model.minerals)
        yield (
            _in_runs(found.outside),
            f"outside what {names} can make with the pore fluid, by more than the error. The "
            "porosity there is the nearest mineral's, and its error is widened. Name other "
            f"minerals, or give that rock {A_LITHOTYPE}.",
        )
    elif model.lithologies:
        can_name = model.scale.method == "composition"
        heavy = ", or name a heavy mineral (--minerals calcite,pyrite)" if can_name else ""
        yield (
            np.isfinite(log.pef) & np.isnan(log.porosity),
            f"with a PEF above the last lithology's {model.lithologies[-1].max_pef:g}, "
            f"and so with no lithology or porosity. Widen that range or add a lithology{heavy}.",
        )
    least, most = PLAUSIBLE_POROSITY
    yield (
        log.porosity < least,
        f"with a porosity below {least:g}. The rock is denser than its grains were taken to be: "
        "check the grain density and the calibration. If this is a heavy nodule or barite mud, "
        "leave the interval out (--exclude).",
    )
    yield (
        log.porosity > most,
        f"with a porosity above {most:g}. "
        "Check the grain density and the pore fluid. If this is mud in a gap, raise "
        "min_rock_hu (--min-rock-hu) or leave the interval out (--exclude).",
    )


def _dry_core(found: Interpretation) -> Iterator[tuple[Mask, str]]:
    yield (
        found.dry,
        "with porosities that suggest a dry core: they are high for the rock, and PEF is not "
        "lowered as water would lower it. If the core is dry, set pore_fluid to air "
        "(--pore-fluid air), which takes about two fifths off every porosity.",
    )


def _other_rocks(found: Interpretation, model: RockModel) -> Iterator[tuple[Mask, str]]:
    """Slices that may be a tight rock, such as salt, on which 25 to 40 points of porosity hang."""
    if model.minerals:
        return
    names = np.char.lower(found.log.lithology_names)
    if not model.chooses_lithologies:
        for name in TIGHT_POROSITY:
            yield (
                _in_runs((found.chances.of(name) > LIKELY) & (names != name) & ~found.given),
                f"with the density and PEF of {name}, which the lithologies that you list cannot "
                f"tell by PEF alone. If it is {name}, give it {A_LITHOTYPE}.",
            )
        return
    is_salt = names == "halite"
    yield (
        is_salt & ~found.given,
        "taken for halite, with no porosity. Limestone with a quarter of its volume in empty pores "
        "reads the same, and wet chalk nearly so. If the core has no salt, check pore_fluid or "
        "name its minerals (--minerals calcite).",
    )
    yield (
        _in_runs((found.chances.of("halite") > LIKELY) & ~is_salt & ~found.given),
        "taken for porous rock that cannot be told from halite, which has no porosity. If it is "
        f"salt, name it (--minerals halite) or give it {A_LITHOTYPE}.",
    )


def _in_runs(rows: Mask) -> Mask:
    run = np.ones(min(LEAST_RUN, len(rows)), dtype=bool)
    return np.asarray(ndimage.binary_opening(rows, run))
