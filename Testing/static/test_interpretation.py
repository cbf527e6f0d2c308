"""Lithotypes, the surface, fracture and heterogeneity logs, and plugs, on generated cores."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.cores import SMALL_CORE, analyse, read_csv
from support.quick import small_result

from rockct import InputError, Lithotype, StaticSettings, read_settings
from rockct.jobs.static.interpreted import interpreted
from rockct.jobs.static.run import write_static
from rockct.jobs.static.summary import summarise
from rockct.static.interpretation.crossplot import porosity_lines
from rockct.static.synthetic import Bed

RADIUS_M = 0.041  # inside the rim


def test_a_lithotype_carries_its_grain_density():
    lithotypes = [
        Lithotype("reservoir", rhob=(2.2, 2.4), zeff=(10, 13), grain_density=2.68),
        Lithotype("carbonate", polygon=(2.5, 2.3, 6, 2.3, 2.5, 3.3)),
    ]
    log = analyse(SMALL_CORE, lithotypes=lithotypes).log
    assert log.lithotype_names == ["reservoir"] * 7 + [""] * 2 + ["carbonate"] * 7
    assert_allclose(log.porosity[:7], (2.68 - 2.32) / 1.68, atol=0.01)
    assert_allclose(log.porosity[9:], [0.15] * 4 + [0.05] * 3, atol=0.01)


def test_clustering_finds_the_three_rocks_and_saves_them_for_reuse(tmp_path):
    write_static(small_result(), tmp_path)
    saved = read_settings(StaticSettings, tmp_path / "lithotypes.toml").lithotypes
    for settings in ({"cluster": True}, {"lithotypes": saved}):
        found = interpreted(small_result().log, StaticSettings(**settings))[0].lithotype
        assert found.tolist() == [0] * 7 + [-1] * 2 + [2] * 4 + [1] * 3
    assert "lithotype" in read_csv(tmp_path / "log.csv")[0]


@pytest.mark.parametrize("region", [{}, {"pef": (3, 2)}, {"polygon": (1, 2, 3, 4)}])
def test_a_lithotype_without_a_sound_region_is_refused(region):
    with pytest.raises(InputError, match="'shale'"):
        Lithotype("shale", **region)


def test_porosity_lines_start_at_the_pure_minerals():
    starts = [(pef[0], rhob[0]) for pef, rhob in porosity_lines(1.0).values()]
    assert_allclose(starts, [(1.81, 2.65), (3.14, 2.87), (5.08, 2.71)], atol=0.01)


def test_fractures_are_measured_and_vugs_are_not_fractures():
    log = small_result().log
    assert_allclose(log.fractures_per_m[4:7], 2 / (np.pi * RADIUS_M), rtol=0.15)  # near a diameter
    assert not log.fractures_per_m[[0, 1, 9, 10, 15]].any()
    assert log.void_fraction[9] > 0.02


def test_heterogeneity_is_the_rocks_and_not_the_noises():
    def layered(image, index, _):
        return image + 30 * (index >= 4) * np.sign(np.sin(np.arange(256) / 2.3)) * (image > 1000)

    log = analyse(replace(SMALL_CORE, beds=(Bed("limestone", 16, 0.1),), noise_hu=25), layered).log
    assert log.heterogeneity_hu[:4].max() < 9
    assert_allclose(log.heterogeneity_hu[4:], 30, rtol=0.1)


def test_the_surface_runs_clockwise_from_the_top():
    def marked(image, *_):
        image[100:112, 165:176] += 500  # the right-hand side
        return image

    surface = analyse(
        SMALL_CORE, marked, beam_hardening=False
    ).measured.measurement.texture.surface_hu
    bright = np.flatnonzero(surface[0] > np.median(surface[0]) + 250)
    assert 360 * bright.mean() / surface.shape[1] == pytest.approx(90, abs=3)
    assert np.isnan(surface[7]).all()


def test_plugs_avoid_fractures_gaps_and_bed_boundaries():
    beds = (
        Bed("sandstone", 20, 0.2, fractured=True),
        Bed("sandstone", 22, 0.2),
        Bed(None, 3),
        Bed("dolomite", 8, 0.1),
        Bed("limestone", 22, 0.1),
    )
    core = replace(SMALL_CORE, beds=beds)
    plugs = summarise(analyse(core, top=0, depth_unit="m", beam_hardening=False))["plugs"]
    assert [plug["lithology"] for plug in plugs] == ["sandstone", "limestone"]
    assert 0.040 + 0.0127 < plugs[0]["depth"] < 0.084 - 0.0127
    assert 0.106 + 0.0127 < plugs[1]["depth"] < 0.150 - 0.0127
