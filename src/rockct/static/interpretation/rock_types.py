"""Give each slice of a log its lithology, lithotype and porosity, with porosity's whole error."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rockct.porosity.well_log import density_porosity
from rockct.static.interpretation.candidates import Candidates, Chances
from rockct.static.interpretation.dry_core import LEAST_WET_DENSITY, dry_slices
from rockct.static.interpretation.lithology import (
    DEFAULT_LITHOLOGIES,
    NO_LITHOLOGY,
    OTHER_LITHOLOGIES,
    Lithology,
    classify,
)
from rockct.static.interpretation.lithotypes import Lithotype, assign_lithotypes
from rockct.static.interpretation.mixtures import TIGHT_POROSITY
from rockct.static.interpretation.named import Solution, mixed, solve
from rockct.static.interpretation.points import DensityScale, Points
from rockct.static.log import CoreLog
from rockct.static.minerals import Mineral
from rockct.volume import FloatArray, IntArray, Mask

PEF_TOLERANCE = 0.06
"""Corrected, calcite reads 5.08 give or take this share, and must stay in a range up to 5.1."""
LIKELY, LEAST_CHANCE = 0.5, 0.25
"""A rock is named above the first chance, and may take dolomite's place above the second."""
ODDS_OVER_DOLOMITE = 3.0
"""Shale and mixed rock have dolomite's PEF, and take its place only when this much likelier."""
SURELY_HALITE = 0.85
"""To take chalk for salt would hide a reservoir, so salt must be more than likely."""
GIVEN_GRAIN_ERROR = 0.02
"""In g/cm3: the spread of one kind of rock about the grain density that the user gives it."""


@dataclass(frozen=True)
class RockModel:
    """All that is assumed in reading rock from density and PEF."""

    lithologies: tuple[Lithology, ...]
    lithotypes: tuple[Lithotype, ...]
    minerals: tuple[Mineral, ...]
    scale: DensityScale

    @property
    def chooses_lithologies(self) -> bool:
        """Whether density helps to name the rock. `classic` and a user's list keep to PEF."""
        return self.scale.method == "composition" and self.lithologies == DEFAULT_LITHOLOGIES


@dataclass(frozen=True, eq=False)
class Interpretation:
    """A log with its rock, and what there is to doubt in it.

    `outside` marks slices that the named minerals cannot make, `dry` those that speak for a dry
    core, and `given` those whose lithotype has a grain density of its own.
    """

    log: CoreLog
    chances: Chances
    outside: Mask
    dry: Mask
    given: Mask


def interpret(log: CoreLog, model: RockModel) -> Interpretation:
    """Give each slice its lithology, lithotype and porosity.

    For the grain density, a lithotype's own comes first, then the named minerals', and then the
    lithology's.
    """
    scale = model.scale
    points, candidates = Points.of(log, scale), Candidates(scale)
    chances = candidates.chances(points)
    with_empty_pores = Candidates(scale, fluid_electrons=0.0).chances(points)
    is_set_dry = scale.fluid_density < LEAST_WET_DENSITY
    dry = np.zeros(len(log.depth), dtype=bool)
    if not is_set_dry:
        dry = dry_slices(log.rhob, chances, with_empty_pores)
    log = replace(
        log,
        lithologies=model.lithologies,
        lithology=_by_pef(log, model),
        lithotypes=model.lithotypes,
        lithotype=assign_lithotypes(log.pef, log.rhob, model.lithotypes),
    )
    if model.minerals:
        solution = solve(points, model.minerals, scale)
        log, outside = _with_minerals(log, solution, model), solution.outside
        if outside.any():
            of_any_rock = candidates.porosity_error(points, log.porosity)
            widest = np.maximum(log.porosity_error, of_any_rock)
            log = replace(log, porosity_error=np.where(outside, widest, log.porosity_error))
    else:
        if model.chooses_lithologies:
            # A core that seems dry is named as such, so that its porosity is all that is wrong.
            likeliest = with_empty_pores if dry.any() else chances
            log = _with_other_lithologies(log, likeliest, is_dry=is_set_dry or bool(dry.any()))
        log, outside = _with_lithologys_porosity(log, model), np.zeros_like(dry)
        log = replace(log, porosity_error=candidates.porosity_error(points, log.porosity))
    log, given = _with_given_grains(log, scale.fluid_density)
    stated = np.where(np.isfinite(log.rhob_error), log.porosity_error, np.nan)
    log = replace(log, porosity_error=stated)
    return Interpretation(log, chances, outside & ~given, dry, given)


def _by_pef(log: CoreLog, model: RockModel) -> IntArray:
    """Each slice's lithology by the ranges of PEF alone.

    Except with `classic`, the last range also takes a PEF that is within its error of it.
    """
    lithology = classify(log.pef, model.lithologies)
    if model.lithologies and model.scale.method == "composition":
        most = model.lithologies[-1].max_pef
        error = log.pef_error if model.chooses_lithologies else np.nan
        is_near = log.pef <= most + np.fmax(PEF_TOLERANCE * most, error)
        lithology[(lithology < 0) & is_near] = len(model.lithologies) - 1
    return lithology


def _with_other_lithologies(log: CoreLog, chances: Chances, *, is_dry: bool) -> CoreLog:
    """Leave the range of PEF where density speaks against it.

    Dry limestone reads just as halite does, and stays limestone.
    """
    lithologies = (*log.lithologies, *OTHER_LITHOLOGIES)
    code = {each.name: index for index, each in enumerate(lithologies)}
    lithology, is_dolomite = log.lithology.copy(), log.lithology == code["dolomite"]
    to_beat = np.maximum(LEAST_CHANCE, ODDS_OVER_DOLOMITE * chances.of("dolomite"))
    for name in ("sandstone", "limestone", "shale"):
        lithology[is_dolomite & (chances.of(name) > to_beat)] = code[name]
        to_beat = np.maximum(to_beat, chances.of(name))
    for name in ("anhydrite", "coal"):
        lithology[chances.of(name) > LIKELY] = code[name]
    if not is_dry:
        lithology[chances.of("halite") > SURELY_HALITE] = code["halite"]
    return replace(log, lithology=lithology, lithologies=lithologies)


def _with_lithologys_porosity(log: CoreLog, model: RockModel) -> CoreLog:
    grain_density = _grain_densities(log.lithologies, log.lithology)
    is_tight = np.isin(log.lithology_names, list(TIGHT_POROSITY)) & model.chooses_lithologies
    porosity = density_porosity(
        log.rhob,
        grain_density=np.where(is_tight, np.nan, grain_density),
        fluid_density=model.scale.fluid_density,
    )
    return replace(
        log,
        porosity=np.where(is_tight, 0, porosity),
        grain_density=grain_density,
        mineral_share=np.full(len(porosity), np.nan),
    )


def _with_minerals(log: CoreLog, solution: Solution, model: RockModel) -> CoreLog:
    """The log with the named minerals' porosity, grain density and shares.

    Unless the user lists lithologies, the rock is named after its commoner mineral.
    """
    if model.chooses_lithologies:
        known = {each.name: each for each in (*log.lithologies, *OTHER_LITHOLOGIES)}
        for each in model.minerals:
            known.setdefault(each.rock, Lithology(each.rock, np.nan, each.density))
        codes = [list(known).index(each.rock) for each in model.minerals]
        is_first, is_second = solution.share >= 0.5, solution.share < 0.5  # NaN is neither
        lithology = np.select([is_first, is_second], [codes[0], codes[-1]], NO_LITHOLOGY)
        log = replace(log, lithology=lithology, lithologies=tuple(known.values()))
    return replace(
        log,
        porosity=solution.porosity,
        porosity_error=solution.porosity_error,
        grain_density=mixed(solution.share, [each.density for each in model.minerals]),
        mineral_share=solution.share,
    )


def _with_given_grains(log: CoreLog, fluid_density: float) -> tuple[CoreLog, Mask]:
    own = _grain_densities(log.lithotypes, log.lithotype)
    given = np.isfinite(own)
    porosity = density_porosity(log.rhob, grain_density=own, fluid_density=fluid_density)
    error = np.hypot(log.rhob_error, (1 - porosity) * GIVEN_GRAIN_ERROR) / (own - fluid_density)
    changed = replace(
        log,
        porosity=np.where(given, porosity, log.porosity),
        porosity_error=np.where(given, error, log.porosity_error),
        grain_density=np.where(given, own, log.grain_density),
        mineral_share=np.where(given, np.nan, log.mineral_share),
    )
    return changed, given


def _grain_densities(rocks: Sequence[Lithology | Lithotype], indices: IntArray) -> FloatArray:
    """Each slice's grain density; NaN where it has no rock, or its rock has none."""
    of_rocks = [each.grain_density or np.nan for each in rocks]
    return np.asarray(np.array([*of_rocks, np.nan])[indices])  # -1 takes the last
