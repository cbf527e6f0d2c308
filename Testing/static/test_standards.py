"""Which of a profile's standards count as one material."""

from itertools import combinations

import numpy as np

from rockct import StandardSettings
from rockct.jobs.profile.settings import STANDARD_MATERIALS
from rockct.static.profile.fit import by_material
from rockct.static.profile.standards import Standard, StandardScan


def test_cylinders_that_were_weighed_and_named_apart_are_still_one_material():
    def standard(name, formula, density, diameter_mm):
        make = StandardSettings(scan="a", material=name, formula=formula, density=density).make()
        return Standard((StandardScan(make, name, diameter_mm, 1.0, np.zeros(0), {}),))

    pairs = [
        standard(f"{formula} {diameter_mm}", formula, density + extra, diameter_mm)
        for formula, density in (("SiO2", 2.2), ("CaCO3", 2.7), ("H2O", 1.0))
        for diameter_mm, extra in ((60, 0), (100, 0.004))
    ]
    assert [len(group) for group in by_material(pairs)] == [2, 2, 2]


def test_a_mistyped_density_makes_no_new_material():
    right, mistyped = (
        StandardSettings(scan="a", material="silica", formula="SiO2", density=density).make()
        for density in (2.2, 2.29)
    )
    assert right.is_like(mistyped)


def test_no_two_built_in_materials_are_one():
    makes = [StandardSettings(scan="a", material=name).make() for name in STANDARD_MATERIALS]
    assert not any(one.is_like(other) for one, other in combinations(makes, 2))
