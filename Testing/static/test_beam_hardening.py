"""Simulated scans whose beam hardens, against their truth."""

from dataclasses import replace

import numpy as np
import pytest
import xraydb
from numpy.testing import assert_allclose
from scipy import ndimage
from support.cores import SMALL_CORE, analyse, analyse_pair, edited
from support.polychromatic import Scanner
from support.quick import small_result, study

from rockct.geometry.projection import GRID_PX, project, reconstruct
from rockct.jobs.static.run import write_static
from rockct.static.hardening.spectrum import ATTENUATION


def errors(scanner, log):
    return np.array([log.electron_density, log.pef]).T / scanner.truth - 1


def test_the_cross_sections_are_the_published_ones():
    for column, formula in enumerate(["H2O", "SiO2", "Sn"], start=1):
        published = xraydb.material_mu(formula, 1000 * ATTENUATION[:, 0], 1.0)
        assert_allclose(ATTENUATION[:, column], published, rtol=1e-3)


def test_a_disc_comes_back_from_its_projections():
    radius = np.hypot(*(np.indices((GRID_PX, GRID_PX)) - [[[30]], [[45]]]))
    (image,) = reconstruct(project((radius < 20)[np.newaxis]))
    assert image[radius < 16].mean() == pytest.approx(1, abs=0.005)
    assert image[(radius > 24) & (radius < 28)].mean() == pytest.approx(0, abs=0.005)


@pytest.mark.parametrize(
    "scanner",
    [
        Scanner(),
        study(Scanner("sandstone", 0.3, radius_mm=19)),
        study(Scanner("dolomite", 0.02, radius_mm=51, barrel_mm=4)),
        study(Scanner(porosity=0.02, radius_mm=65)),
        study(Scanner(radius_mm=19)),
        study(Scanner(kv=(120, 80))),
        study(Scanner(kv=(135, 100))),
        study(Scanner(filter_mm=3)),
    ],
    ids=repr,
)
def test_other_sizes_rocks_and_voltages(scanner):
    assert (np.abs(errors(scanner, analyse_pair(scanner.scans()).log)) < (0.03, 0.06)).all()


@pytest.mark.study
def test_what_the_scanner_corrected_is_not_corrected_again():
    scanner = Scanner(left=0.5)
    result = analyse_pair(scanner.scans())
    assert result.hardening.strength == pytest.approx(0.5, abs=0.05)
    assert (np.abs(errors(scanner, result.log)) < (0.015, 0.06)).all()


@pytest.mark.parametrize("noise_hu", [study(3), 12, study(40)])
def test_a_scan_without_hardening_stays_as_it_is(noise_hu):
    core = replace(SMALL_CORE, noise_hu=noise_hu)
    on = (small_result() if core == SMALL_CORE else analyse(core)).log
    off = analyse(core, beam_hardening=False).log
    assert_allclose([on.rhob, on.pef], [off.rhob, off.pef], rtol=0.005)


def test_it_can_be_turned_off_and_classic_never_has_it():
    scanner = Scanner()
    assert (errors(scanner, analyse_pair(scanner.scans(), beam_hardening=False).log) < -0.05).all()
    assert analyse_pair(scanner.scans(), method="classic").hardening is None


@pytest.mark.study
def test_volumes_without_a_voltage_are_corrected_too():
    scanner = Scanner(kv=(120, 80))
    log = analyse_pair([replace(scan, kv=None) for scan in scanner.scans()]).log
    assert (np.abs(errors(scanner, log)) < (0.03, 0.06)).all()


@pytest.mark.study
def test_slices_between_the_modelled_ones_read_as_they_would_alone():
    scanners = [Scanner(porosity=share) for share in (0.10, 0.12, 0.14)]
    parts = [scanner.scans(3, noise_mm=0.02) for scanner in scanners]
    joined = [
        edited(scan, lambda _, index, kv: parts[index // 3][kv < 100].read(index % 3))
        for scan in scanners[0].scans(9)
    ]
    alone = np.concatenate([analyse_pair(part).log.rhob for part in parts])
    assert_allclose(analyse_pair(joined).log.rhob, alone, atol=0.006)


@pytest.mark.study
def test_maps_lose_their_cup(tmp_path):
    import SimpleITK as sitk

    result = analyse_pair(Scanner().scans(noise_mm=0.02), maps=True)
    write_static(result, tmp_path)
    rhob = sitk.GetArrayFromImage(sitk.ReadImage(tmp_path / "rhob.nrrd")).mean(axis=0)
    places = np.argwhere(np.isfinite(rhob))
    out = np.hypot(*(places - places.mean(axis=0)).T)
    values, out = rhob[np.isfinite(rhob)], out / out.max()
    for ring in (out < 0.3, (out > 0.75) & (out < 0.9)):
        assert values[ring].mean() == pytest.approx(result.log.rhob.mean(), rel=0.01)


def test_constants_say_that_it_is_left_uncorrected():
    result = analyse(SMALL_CORE, constants="dualcal")
    assert any("Beam hardening is not corrected" in warning for warning in result.warnings)


@pytest.mark.study
def test_nodules_and_a_steep_bed_do_not_hide_the_cup():
    rows, columns = np.indices((192, 192))
    other_rock = (np.hypot(rows - 78, columns - 90) < 9) | ((columns > 115) & (rows < 130))

    def varied(image, *_):
        return image + 400 * (other_rock & (image > 1000))

    result = analyse_pair([edited(scan, varied) for scan in Scanner().scans()])
    assert result.hardening.strength == pytest.approx(1, abs=0.15)


def test_a_cup_lost_in_the_rocks_own_pattern_is_not_called_absent():
    blotches = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(256, 256)), 9)
    core = replace(SMALL_CORE, beds=SMALL_CORE.beds[:1])
    rows, columns = np.indices((256, 256))
    in_core = np.hypot(rows - 106, columns - 128) < 47
    pattern_hu = np.where(in_core, 100 * blotches / blotches.std(), 0)
    result = analyse(core, lambda image, *_: image + pattern_hu, exclude_voids=False)
    assert result.hardening is None
    assert any("Beam hardening is not corrected" in warning for warning in result.warnings)
