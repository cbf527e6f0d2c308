"""Standard deviations against the scatter of repeated simulated scans."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import ndimage
from support.cores import SMALL_CORE, analyse_pair, voxels_of
from support.polychromatic import Scanner, back_projected_noise

from rockct import RodSettings, StaticSettings, analyse_static
from rockct.static.synthetic import Bed
from rockct.volume import scan_from_array

CORE = replace(SMALL_CORE, beds=(Bed("limestone", 40, 0.15),), pixels=160, noise_hu=0)
CONSTANTS_HU = np.array([(1464, 1725), (1003, 1061), (0, 4)])


@cache
def clean(kv):
    return voxels_of(CORE.scan(kv))


def noisy(kind, seed):
    rng = np.random.default_rng(seed)
    if kind == "hardened":
        return Scanner(pixels=128).scans(32, seed=seed)
    if kind == "back-projected":
        noise = back_projected_noise(160, 2 * 43, rng)
    else:
        blur = {"white": 0, "smooth": (0, 1.5, 1.5), "overlapping": (0.7, 1, 1)}[kind]
        noise = ndimage.gaussian_filter(rng.normal(size=(86, 160, 160)), blur, mode="wrap")
    noise *= 15 / noise.std()
    return [
        scan_from_array(
            clean(kv) + part[:40] * 140 / kv, np.diag([235 / 160] * 2 + [2, 1]), name="", kv=kv
        )
        for kv, part in ((140, noise), (80, noise[43:]))
    ]


@pytest.mark.study
@pytest.mark.parametrize(
    ("kind", "smoothing_mm"),
    [
        ("white", 25),
        ("smooth", 0),
        ("smooth", 25),
        ("overlapping", 25),
        ("back-projected", 25),
        ("hardened", 10),
    ],
)
def test_two_standard_deviations_cover_the_scatter(kind, smoothing_mm):
    # Overlapping slices hold fewer independent errors, so they need more scans to be judged.
    seeds = range(24 if kind == "overlapping" else 12)
    logs = [analyse_pair(noisy(kind, seed), smoothing_mm=smoothing_mm).log for seed in seeds]
    for name in ("rhob", "pef"):
        values, sd = (
            np.array([getattr(log, each) for log in logs]) for each in (name, f"{name}_sd")
        )
        assert 0.90 <= np.mean(np.abs(values - values.mean()) < 2 * sd) <= 0.99


def log_on_constants(folder, high_and_low_hu):
    (folder / "table.txt").write_text("".join(f"{n}\t1700\t2200\n" for n in range(5)))
    rods = [
        RodSettings(name, high_hu=high, low_hu=low, high_sd_hu=2.0, low_sd_hu=3.0)
        for name, (high, low) in zip(("quartz", "teflon", "water"), high_and_low_hu, strict=True)
    ]
    return analyse_static(StaticSettings(inputs=[folder / "table.txt"], rods=rods)).log


def test_one_even_core_scatters_by_its_stated_deviation():
    """Without smoothing, its 40 slices are independent, and tell their scatter to about 11 %."""
    log = analyse_pair(noisy("white", 0), smoothing_mm=0, beam_hardening=False).log
    assert log.rhob.std(ddof=1) == pytest.approx(log.rhob_sd.mean(), rel=0.3)
    assert log.pef.std(ddof=1) == pytest.approx(log.pef_sd.mean(), rel=0.3)


def test_constants_deviations_are_the_sum_of_what_each_one_moves(tmp_path):
    """To first order, independent errors add in quadrature."""
    sd_hu = np.tile([2.0, 3.0], (3, 1))
    stated = log_on_constants(tmp_path, CONSTANTS_HU)
    moved = [
        log_on_constants(tmp_path, CONSTANTS_HU + sd_hu * one) for one in np.eye(6).reshape(6, 3, 2)
    ]
    changes = [(log.rhob[0] - stated.rhob[0], log.pef[0] - stated.pef[0]) for log in moved]
    expected = np.linalg.norm(changes, axis=0)
    assert [stated.rhob_sd[0], stated.pef_sd[0]] == pytest.approx(expected, rel=0.05)


@pytest.mark.study
def test_constants_pass_their_deviations_on(tmp_path):
    rng, stated = np.random.default_rng(0), log_on_constants(tmp_path, CONSTANTS_HU)
    logs = [log_on_constants(tmp_path, rng.normal(CONSTANTS_HU, (2, 3))) for _ in range(300)]
    drawn = np.array([(log.rhob[0], log.pef[0]) for log in logs])
    assert drawn.std(axis=0) == pytest.approx([stated.rhob_sd[0], stated.pef_sd[0]], rel=0.12)
