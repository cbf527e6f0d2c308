"""Segmentation, and the measures of a pore space."""

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from support.cases import every_combination, study

from rockct import InputError, SegmentSettings, run_segment
from rockct.jobs.pores.pore_space import load_pore_space
from rockct.pores import measures
from rockct.pores.synthetic import grey_scan, random_rock
from rockct.progress import no_progress

ROCK = random_rock(96, 0.2)
RADIUS = np.hypot(*(np.indices((96, 96)) - [[[46]], [[49]]]))


def dice(one, other):
    return 2 * (one & other).sum() / (one.sum() + other.sum())


@pytest.mark.parametrize("name", [study("0000"), "0150", study("0300")])
def test_real_sandstone_against_the_publishers_classes(shared, tmp_path, name):
    folder = shared / "data" / "micro-ct" / "grey-sandstone"
    result = run_segment(SegmentSettings(image=folder / f"slice-{name}.tif"), tmp_path)
    classes = np.asarray(Image.open(folder / f"classes-{name}.png").convert("RGB"))
    rows, columns = np.indices(classes.shape[:2])
    compared = np.hypot(columns - 495, rows - 520) < 380
    published, found = (classes == (0, 0, 255)).all(axis=-1)[compared], result.pores[0][compared]
    assert found.mean() == pytest.approx(published.mean(), abs=0.02)
    assert dice(found, published) >= 0.84
    assert result.summary["cylinder"]
    assert not result.pores[0][np.hypot(columns - 495, rows - 520) > 470].any()  # the air
    assert result.summary["voxel_um"] == pytest.approx(1 / 0.448139)


@every_combination(
    options=[{}, {"filter": "gaussian"}, {"by_slice": True}, {"thresholds": (80, 140)}],
    porosity=[0.08, 0.3, 0.7],
)
def test_a_simulated_scan_comes_back(load, options, porosity):
    truth = random_rock(64, porosity)
    space = load(grey_scan(truth), **options)
    assert space.pores.mean() == pytest.approx(porosity, abs=0.015)
    assert dice(space.pores, truth) > 0.9
    assert not space.cylinder


def test_the_bounds_enclose_the_pores_and_are_cropped_with_them(load):
    whole = load(np.where(RADIUS > 42, 40, grey_scan(ROCK[:21])))
    space = whole.inside_cylinder()
    tighter, wider = space.threshold_bounds()
    assert tighter.sum() < space.pores.sum() < wider.sum()
    assert (tighter <= space.pores).all()
    assert np.array_equal(wider, whole.threshold_bounds()[1][space.box])
    assert load(ROCK[:8]).threshold_bounds() is None


@pytest.mark.study
def test_a_blurred_scan_has_no_clay(load):
    truth = random_rock(96, 0.35, (6, 6, 6))
    assert load(ndimage.gaussian_filter(grey_scan(truth), 2)).pores.mean() == pytest.approx(
        0.35, abs=0.015
    )


def test_bright_pores_in_16_bits(load):
    truth = ROCK[:16]
    space = load(60000 - 200 * grey_scan(truth).astype(np.uint16), bright_pores=True)
    assert dice(space.pores, truth) > 0.95


def test_bright_pores_that_are_not_declared_are_warned_of(load):
    grey = grey_scan(ROCK[:16])
    assert "--bright-pores" in " ".join(load(255 - grey).warnings)
    assert "--bright-pores" not in " ".join(load(grey).warnings)


@pytest.mark.study
def test_a_cylinder_in_air_with_clay_and_pyrite(load):
    grey = np.where(ROCK, 50.0, 170.0)
    grey[10:40, 30:50, 30:50], grey[50:80, 50:70, 40:60] = 100, 900
    truth = grey == 50
    grey[:, RADIUS > 42] = 40
    grey = ndimage.gaussian_filter(grey, 0.7) + np.random.default_rng(0).normal(0, 8, grey.shape)
    space = load(grey)
    assert not space.pores[:, RADIUS > 42].any()
    assert not space.pores[14:36, 34:46, 34:46].any()
    assert dice(space.pores[:, RADIUS < 38], truth[:, RADIUS < 38]) > 0.95


@pytest.mark.parametrize("outside", [0, 1])
def test_a_segmented_cylinder_is_found_whatever_surrounds_it(load, outside):
    space = load(
        np.where(RADIUS > 42, outside, random_rock(96, 0.2, (1.5,) * 3)).astype(np.uint8),
        pore_value=1,
    )
    box = space.inside_cylinder()
    assert 50 < box.pores.shape[1] <= 60
    assert box.pores.mean() == pytest.approx(0.2, abs=0.02)


@pytest.mark.parametrize("shape", ["rod", "pipe", "sphere"])
def test_a_model_geometry_is_no_cylinder_in_air(load, shape):
    ball = np.linalg.norm(np.indices(ROCK.shape) - 47.5, axis=0) > 45
    pores = {"rod": RADIUS > 40, "pipe": RADIUS < 40, "sphere": ball}[shape]
    assert not load(np.broadcast_to(pores, ROCK.shape), pore_value=1).cylinder


def test_rock_without_pores_is_refused(load):
    with pytest.raises(InputError, match="shows no pores"):
        load(grey_scan(np.zeros((40, 40, 40), dtype=bool)))


def test_a_speck_within_one_class_does_not_seed_the_other(load):
    image = np.full((1, 40, 40), 200.0)
    image[0, :, :10], image[0, :, 10:12], image[0, 20, 30] = 0, 80, 80
    pores = load(image, thresholds=(50, 150), filter="none").pores[0]
    assert pores[:, :12].all()
    assert not pores[:, 12:].any()


def test_surface_and_size_of_a_ball():
    ball = np.linalg.norm(np.indices((60,) * 3) - 30, axis=0) <= 20
    assert measures.specific_surface(ball) == pytest.approx(4 * np.pi * 20**2 / 60**3, rel=0.04)
    assert measures.pore_sizes(ball).median_diameter == pytest.approx(40, abs=1.5)


def test_the_throat_is_the_narrowest_point_of_the_widest_path():
    pores = np.zeros((30, 30, 40), dtype=bool)
    pores[:, 2:17, 2:17] = pores[:, 20:23, 30:33] = True
    pores[15:, :, :20] = False
    pores[15:, 6:13, 6:13] = True
    assert measures.throat_width(pores, 0) == pytest.approx(7, abs=0.6)
    assert measures.throat_width(pores, 1) is None


@pytest.mark.parametrize(("voxel_um", "doubts"), [(4e-6, 1), (0.004, 1), (4, 0), (4000, 1)])
def test_a_voxel_size_given_in_another_unit_is_doubted(tmp_path, voxel_um, doubts):
    np.save(tmp_path / "image.npy", np.random.default_rng(0).random((8, 8, 8)) < 0.3)
    chosen = SegmentSettings(image=tmp_path / "image.npy", voxel_um=voxel_um)
    space = load_pore_space(chosen, no_progress, needs_voxel_size=True)
    assert space.voxel_um == voxel_um
    assert sum("in micrometres" in warning for warning in space.warnings) == doubts


def test_an_image_of_one_value_is_said_to_show_no_rock(tmp_path):
    np.save(tmp_path / "image.npy", np.zeros((8, 8, 8), dtype=np.uint8))
    chosen = SegmentSettings(image=tmp_path / "image.npy")
    with pytest.raises(InputError, match="shows no rock"):
        load_pore_space(chosen, no_progress, needs_voxel_size=False)
