"""A plug after cleaning, against itself at the start."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.floods import AIR, OIL, POSITIONS_MM, WATER, Bench

from rockct import Fluids, InputError, ReferenceScans
from rockct.jobs.flood.analysis import analyse_flood

REMOUNTED = {"shift_mm": (2.1, -1.4), "slide": 1, "offset_hu": 4}
PLUGGED_INLET = np.where(POSITIONS_MM < 30, -0.03, 0.0)
FILLS = {"dry": AIR, "water": WATER}


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    return Bench(tmp_path_factory.mktemp("cleaning"))


@pytest.fixture(scope="module")
def references(bench):
    return {name: bench.scan(hu) for name, hu in FILLS.items()}


@pytest.mark.parametrize(
    ("fills", "change", "verdict"),
    [
        (["dry"], PLUGGED_INLET, "plugging"),
        (["dry"], 0 * PLUGGED_INLET, "no significant change"),
        (["dry", "water"], 0.012 + 0 * PLUGGED_INLET, "dissolution"),
        (["water"], PLUGGED_INLET - PLUGGED_INLET[::-1], "plugging and dissolution"),
    ],
)
def test_the_change_is_measured_and_named(bench, references, fills, change, verdict):
    after = {name: bench.scan(FILLS[name], porosity_change=change, **REMOUNTED) for name in fills}
    maps = {}
    found = analyse_flood(
        bench.settings(references, cleaned=ReferenceScans(**after)),
        maps=lambda name, estimate, _: maps.update({name: estimate}),
    ).cleaning
    known = np.isfinite(found.profile.value)
    assert found.verdict == verdict
    assert_allclose(found.profile.value[known], change[known], atol=0.003)
    assert abs(found.mean - change[known].mean()) < min(0.001, found.error)
    assert np.nanmean(maps["porosity-change"].value) == pytest.approx(found.mean, abs=3e-4)
    assert_allclose(np.nanmedian(found.section[known], axis=1), change[known], atol=0.006)
    if verdict == "plugging":
        (zone,) = found.zones
        assert zone.to_mm == 28
        assert zone.change == pytest.approx(-0.03, abs=zone.error)


def test_noise_is_stated_and_is_not_called_a_change(bench):
    noisy = {name: bench.scan(hu, noise_hu=60) for name, hu in FILLS.items()}
    after = {name: bench.scan(hu, noise_hu=60) for name, hu in FILLS.items()}
    found = bench.analyse(noisy, cleaned=ReferenceScans(**after), register=False).cleaning
    assert found.verdict == "no significant change"
    assert np.std(found.profile.value) == pytest.approx(found.profile.sd.mean(), rel=0.3)


def test_what_cannot_be_compared_is_refused(bench, references):
    with pytest.raises(InputError, match="no oil reference to be compared with"):
        bench.analyse(references, cleaned=ReferenceScans(oil=bench.scan(OIL)))
    with pytest.raises(InputError, match="needs water_hu"):
        bench.analyse(references, cleaned=ReferenceScans(dry=references["dry"]), fluids=Fluids())
