"""A flood's stated noise, against the scatter in a scanner that reconstructs its images."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage
from simulation import CLINICAL
from simulation.floods import Rig
from simulation.tomography import PIXEL_MM
from support.cases import study
from support.cores import voxels_of

from rockct.flood.noise import reference_noise
from rockct.flood.plug import PlugRegion
from rockct.flood.saturation import block_means, slice_means

ONCE = {"oil": 1, "water": 1}


def central_plug(shape, radius_px):
    disc = np.hypot(*(np.indices(shape[1:]) - (shape[1] - 1) / 2)) < radius_px
    return PlugRegion.from_mask(np.broadcast_to(disc, shape), rim_px=2)


@pytest.mark.parametrize("is_sharp", [True, study(False)], ids=["sharp", "smooth"])
def test_the_stated_noise_of_voxels_and_blocks_is_their_scatter(is_sharp):
    rig, rng = Rig(scanner=replace(CLINICAL, sharp=is_sharp), slices=40), np.random.default_rng(0)
    scans = {"oil": voxels_of(rig.scan(1, rng)), "water": voxels_of(rig.scan(0, rng))}
    plug = central_plug(scans["oil"].shape, rig.radius_mm / PIXEL_MM)
    noise = reference_noise(scans, ONCE, plug)

    # Every slice of a rig is the same but for its noise.
    ratios = {}
    for side in (1, 2, 4, 8):
        variances = []
        for scan in scans.values():
            means, pixels = block_means(scan, plug.used, side)
            is_whole = np.isfinite(means[0]) & (pixels[0] == side**2)
            variances.append(means[:, is_whole].var(axis=0, ddof=1).mean())
        scatter = np.sqrt(np.mean(variances))
        ratios[side] = float(noise.of_blocks(side, side**2) / scatter)
    scatter = np.mean([slice_means(scan, plug.used).std(ddof=1) for scan in scans.values()])
    of_slices = float(noise.of_slices(plug.used[0].sum()) / scatter)
    print(f"Stated over true noise: {of_slices:.2f} for a slice, and by a block's side {ratios}")
    assert list(ratios.values()) == pytest.approx([1] * 4, abs=0.1)
    assert of_slices > 1, "it may be overstated, but never understated"


def test_the_rocks_texture_is_not_taken_for_noise():
    rng, shape = np.random.default_rng(0), (40, 48, 48)
    texture = 300 * ndimage.gaussian_filter(rng.standard_normal(shape), 1)
    scans = {
        name: (gain * texture + rng.normal(0, 10, shape)).astype("f4")
        for name, gain in (("oil", 1.0), ("water", 0.6))
    }
    noise = reference_noise(scans, ONCE, central_plug(shape, 22))
    assert noise.sd_hu == pytest.approx(10, rel=0.03)
    assert noise.of_blocks(4, 16) == pytest.approx(10 / 4, rel=0.05)
    assert noise.of_slices(900) == pytest.approx(10 / 30, rel=0.15)
    assert noise.of_blocks(100, 900) == noise.of_slices(900)
