"""More scanners and cores than `CASES`, for checking that a stated error holds beyond them."""

from dataclasses import replace

import numpy as np

from simulation.cases import CLINICAL, MIXED_MINERALS, OTHER_MINERALS
from simulation.cores import Core, wet
from simulation.materials import ALUMINIUM, FIBREGLASS, LIGHT_MUD
from simulation.scanner import Scanner

_SMALL_BOWTIE = replace(CLINICAL, kvps=(135, 80), bowtie_mm=100, scatter=0.006, off_focal=0.003)
_HARD_TUBE = Scanner(kvps=(120, 80), filters=(("Al", 4.0), ("Cu", 0.3)), scatter=0.02, table=True)
_TIN = replace(CLINICAL, kvps=(150, 90), tin_mm=0.6, anode_degrees=9, sharp=True)
_PART_BONE = replace(CLINICAL, bone_correction=0.25, off_focal=0.002)
_PART_ROCK = replace(CLINICAL, rock_correction=0.5, scatter=0.015)
_CORES = {
    "3in": Core(diameter_mm=76.2, centre=(12.0, -25.0), teflon_density=2.18),
    "mixed_barrel": Core(beds=MIXED_MINERALS, diameter_mm=95, barrel=ALUMINIUM),
    "other_mud": Core(beds=OTHER_MINERALS, diameter_mm=66, barrel=FIBREGLASS, mud=LIGHT_MUD),
}
HARDER = {
    f"{scanner_name}_{core_name}": (scanner, core)
    for scanner_name, scanner in (
        ("small_bowtie", _SMALL_BOWTIE),
        ("hard_tube", _HARD_TUBE),
        ("tin_150", _TIN),
        ("part_bone", _PART_BONE),
        ("part_rock", _PART_ROCK),
    )
    for core_name, core in _CORES.items()
}
"""Several faults at once, with unusual rock. Some errors were sized with these in view."""


def _drawn_scanner(rng):
    def sometimes(chance, least, most):
        value = round(rng.uniform(least, most), 4)
        return value if rng.random() < chance else 0.0

    correction = rng.choice(["none", "none", "bone", "rock"])
    return Scanner(
        kvps=(int(rng.choice([120, 130, 140])), int(rng.choice([80, 90, 100]))),
        anode_degrees=round(rng.uniform(7, 12)),
        filters=(("Al", round(rng.uniform(2.5, 7), 1)), ("Ti", round(rng.uniform(0.3, 1.2), 1))),
        tin_mm=sometimes(0.25, 0.3, 0.6),
        bowtie_mm=round(rng.uniform(85, 140)),
        detector_mm=round(rng.uniform(1, 2), 1),
        scatter=round(rng.uniform(0.003, 0.025), 4),
        off_focal=sometimes(0.5, 0.001, 0.005),
        bone_correction=sometimes(1 if correction == "bone" else 0, 0.1, 0.5),
        rock_correction=sometimes(1 if correction == "rock" else 0, 0.3, 0.9),
        sharp=bool(rng.random() < 0.25),
        electronic_noise=round(rng.uniform(2, 8)),
        table=True,
    )


def _drawn_bed(rng):
    lithology, mineral, others = (
        ("sandstone", "quartz", ["feldspar", "illite", "calcite"]),
        ("dolomite", "dolomite", ["anhydrite", "calcite", "quartz"]),
        ("limestone", "calcite", ["quartz", "dolomite", "illite"]),
    )[rng.integers(3)]
    share, porosity = rng.uniform(0, 0.25), rng.uniform(0.02, 0.28)
    return wet(lithology, lithology, porosity, **{mineral: 1 - share, rng.choice(others): share})


def _drawn_core(rng):
    return Core(
        beds=tuple(_drawn_bed(rng) for _ in range(5)),
        diameter_mm=round(rng.uniform(63, 102)),
        centre=(round(rng.uniform(-8, 8)), round(rng.uniform(-26, -18))),
        barrel=(None, ALUMINIUM, FIBREGLASS)[rng.integers(3)],
        teflon_density=round(rng.uniform(2.14, 2.2), 3),
    )


def _drawn(seed, scanners, cores_each):
    rng = np.random.default_rng(seed)
    drawn = [_drawn_scanner(rng) for _ in range(scanners)]
    return {
        f"drawn_{number}_{core}": (scanner, _drawn_core(rng))
        for number, scanner in enumerate(drawn)
        for core in range(cores_each)
    }


UNSEEN = _drawn(seed=2, scanners=10, cores_each=2)
"""Drawn at random. Fit nothing to these; after looking at them to mend something, draw anew."""
